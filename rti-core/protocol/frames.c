#include "rti-core/protocol/frames.h"

enum {
    LENGTH_BYTES = 4,
    HEAD_BYTES = 5,
};

gb_bytes gb_frames_finish(gb_frames_out *out)
{
    if (out->body_at > 0) {
        gb_patch_u32(&out->buffer, out->body_at - LENGTH_BYTES, gb_frames_last_bytes(out));
    }
    return out->buffer.failed ? (gb_bytes){0} : gb_buffer_bytes(&out->buffer);
}

gb_buffer *gb_frames_add(gb_frames_out *out, unsigned type, uint32_t number)
{
    gb_frames_finish(out);
    gb_put_u32(&out->buffer, 0);
    out->body_at = out->buffer.count;
    gb_put_u8(&out->buffer, type);
    gb_put_u32(&out->buffer, number);
    return &out->buffer;
}

void gb_frames_clear(gb_frames_out *out)
{
    gb_buffer_reset(&out->buffer);
    out->body_at = 0;
}

static void drop_what_was_taken(gb_frames_in *in)
{
    gb_buffer *buffer = &in->buffer;
    if (in->taken == buffer->count) {
        gb_buffer_reset(buffer);
    } else if (in->taken > 0) {
        buffer->count -= in->taken;
        memmove(buffer->items, buffer->items + in->taken, buffer->count);
    }
    in->taken = 0;
}

bool gb_frames_take(gb_frames_in *in, size_t most_bytes, gb_rti_frame *out)
{
    gb_reader reader = gb_reader_of(gb_buffer_bytes(&in->buffer));
    if (in->taken > 0) {
        gb_read_bytes(&reader, in->taken);
    }
    const size_t length = gb_read_u32(&reader);
    in->is_junk |= !reader.failed && (length < HEAD_BYTES || length > most_bytes);
    if (reader.failed || in->is_junk || length > reader.left) {
        drop_what_was_taken(in);
        return false;
    }
    in->taken += LENGTH_BYTES + length;
    reader.left = length;
    out->type = gb_read_u8(&reader);
    out->number = gb_read_u32(&reader);
    out->body = reader;
    return true;
}
