/* The ways in which an option's text gets into a request. */
#ifndef GB_CLI_OPTION_VALUES_H
#define GB_CLI_OPTION_VALUES_H

#include "cli/options.h"

/* These fill the option's field, whose type is given. Numbers keep to the option's bounds. */
gb_option_taker gb_take_real;    /* double */
gb_option_taker gb_take_whole;   /* uint32_t */
gb_option_taker gb_take_metres;  /* uint32_t */
gb_option_taker gb_take_bytes;   /* uint64_t */
gb_option_taker gb_take_flag;    /* bool */
gb_option_taker gb_take_path;    /* const char *, of a file to write */
gb_option_taker gb_take_words;   /* const char * */
gb_option_taker gb_take_input;   /* const char *, of a file to read, or "-" */
gb_option_taker gb_take_another; /* gb_words, which gains one each time */
gb_option_taker gb_take_policy;  /* gb_executor_policy */

/* Each of these knows where its value goes. */
gb_option_taker gb_take_band;
gb_option_taker gb_take_seed;
gb_option_taker gb_take_filter;
gb_option_taker gb_take_network;
gb_option_taker gb_take_transport;
gb_option_taker gb_take_time_mode;
gb_option_taker gb_take_outage;
gb_option_taker gb_take_trace_flag;
gb_option_taker gb_take_balance;
gb_option_taker gb_take_workload;

#endif
