# What the Slurm engine does on a node, where guardband may not be yet. $1 names the task.

# keep NAME SUFFIX: makes the allocation's folder, reports, and removes it when the input ends.
keep() {
    folder=${TMPDIR:-/tmp}/$1.$2
    for old in "${TMPDIR:-/tmp}/$1".*; do
        [ "$old" = "$folder" ] || rm -rf "$old" 2>/dev/null
    done
    if ! mkdir -p -m 700 "$folder" || [ -L "$folder" ] || [ ! -O "$folder" ]; then
        echo "error: no folder can be made on $SLURMD_NODENAME"
        exit 1
    fi
    trap 'rm -rf "$folder" || { sleep 1; chmod -R u+rwX "$folder"; rm -rf "$folder"; }' EXIT
    trap exit HUP INT TERM PIPE
    echo "keeping $SLURM_JOB_ID $SLURM_STEP_NUM_NODES $SLURM_CPUS_ON_NODE $SLURMD_NODENAME $folder"
    read -r _ || true
}

# survey MIRROR [STAMP PATH SOURCE]...: makes room for a copy of each source, and names by position
# the paths that this node lacks. A stamp is a size and a time of change, or "any".
survey() {
    mirror=$1 position=0
    shift
    cd "${mirror%/*}" || exit # From within, it cannot be made again once the keeper has removed it.
    while [ $# -gt 0 ]; do
        mkdir -p "${mirror##*/}${3%/*}" || exit
        stamp=$(stat -L -c %s:%Y "$2" 2>/dev/null) && { [ "$1" = any ] || [ "$1" = "$stamp" ]; } ||
            echo "lacks $position"
        position=$((position + 1))
        shift 3
    done
}

# unpack ARCHIVE MIRROR
unpack() {
    tar --extract --overwrite --no-same-owner --file "$1" --directory "$2"
}

# check GUARDBAND ARCHIVE
check() {
    rm -f "$2"
    "$1" --version >/dev/null || { echo "error: guardband does not start on $SLURMD_NODENAME"; exit 1; }
}

"$@"
