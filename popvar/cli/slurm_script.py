"""The text of a Slurm script. Users' text is quoted for bash, and vetted for #SBATCH lines."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from popvar.inputs.mistakes import InputError, Mistakes, shown

MOST_TASKS = 10_000
"""The merge gets the shards' short names as arguments: under 200 kB with their pointers."""

# Nothing that sbatch reads as a space, a quote, an escape or a comment.
_PLAIN = r"[A-Za-z0-9_.,:=@%+/&|*()\[\]-]+"
_FORMS = {
    "time": (r"(\d+-)?\d+(:\d+){0,2}|(?i:unlimited|infinite)", "a time such as 90 or 1-12:00:00"),
    "mem": (r"\d{1,15}(?i:[KMGT]B?)?", "a size such as 500M or 2G"),
}

_STEPS = r"""
# The merge waits for every task, failed or not, so that it can name the shards to rerun.
submit_merge() {
    local array=$1
    shift
    sbatch --parsable "$@" --array=0 --cpus-per-task=1 --job-name="$name-merge" \
        --output="slurm-$array-merge.out" --dependency="afterany:$array" "$0" merge
}

# Any task can be cancelled, or requeued before it starts, so the first that runs queues the merge.
queue_merge_once() {
    local record=$folder/merge-of-$SLURM_ARRAY_JOB_ID
    mkdir -p "$folder" || return
    if ! (set -o noclobber && : >"$record") 2>/dev/null; then
        [[ -e $record ]] || return
        # Another task has done it, unless this one was stopped halfway.
        [[ -s $record || ${SLURM_RESTART_COUNT:-0} == 0 ]] && return
    fi
    # The merge waits for this task, so this must not wait for it. The 0 also overrides a directive.
    SBATCH_WAIT=0 submit_merge "$SLURM_ARRAY_JOB_ID" \
        ${SLURM_JOB_PARTITION:+"--partition=$SLURM_JOB_PARTITION"} \
        ${SLURM_JOB_ACCOUNT:+"--account=$SLURM_JOB_ACCOUNT"} >"$record" && return
    rm -f "$record"
    return 1
}

run_shard() {
    config | "$popvar" run - --shard "$SLURM_ARRAY_TASK_ID/$shards" \
        --output "$folder/$SLURM_ARRAY_TASK_ID.h5"
}

if [[ ${1:-} == merge ]]; then
    shopt -s nullglob
    files=()
    cd "$folder" && files=([0-9]*.h5)
    if ((${#files[@]} == 0)); then
        echo "error: no shard has finished; see the tasks' logs, then submit again" >&2
        exit 2
    fi
    exec "$popvar" merge "${files[@]}" "${merge_options[@]}"
elif [[ ${1:-} == shard ]]; then
    run_shard
elif [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
    # Submitted with sbatch.
    queue_merge_once || echo "warning: no merge is queued; afterwards run: bash SCRIPT merge" >&2
    run_shard
elif [[ -f ${BASH_SOURCE[0]:-} ]]; then
    # Only the merge is waited for, so that it is queued however the shards end.
    options=()
    for option in "$@"; do
        [[ $option == --wait || $option == -W ]] || options+=("$option")
    done
    array=$(SBATCH_WAIT=0 sbatch --parsable ${options[@]+"${options[@]}"} "$0" shard)
    echo "Submitted the shards as job ${array%%;*}"
    merge=$(submit_merge "${array%%;*}" "$@")
    echo "Submitted the merge as job ${merge%%;*}"
else
    echo "error: save this script to a file first, or pipe it to sbatch" >&2
    exit 2
fi
"""


def directives(named: Mapping[str, str | None], others: Sequence[str]) -> list[str]:
    """Options for sbatch, each of which it will read as exactly one."""
    mistakes = Mistakes()
    given = {name: value for name, value in named.items() if value is not None}
    for name, value in given.items():
        form, expected = _FORMS.get(name, (_PLAIN, "a name without spaces or quotes"))
        if not re.fullmatch(form, value, re.ASCII):
            mistakes.add(InputError(f"--{name}: expected {expected}; got {shown(value)}"))
    for option in others:
        if not re.fullmatch(rf"--[a-z][a-z-]*(={_PLAIN})?", option):
            expected = "--NAME or --NAME=VALUE, without spaces or quotes"
            mistakes.add(InputError(f"--sbatch: expected {expected}; got {shown(option)}"))
        # sbatch takes abbreviations.
        elif re.fullmatch("--(ar(r|ra|ray)?|wr(a|ap)?)", name := option.partition("=")[0]):
            mistakes.add(InputError(f"--sbatch: {name} would replace the script's own job array"))
    mistakes.raise_any()
    return [*(f"--{name}={value}" for name, value in given.items()), *others]


def memory_bytes(size: str) -> int:
    """Of a value that `directives` accepts for --mem."""
    digits = size.upper().rstrip("KMGTB")
    return int(digits) << 10 * (1 + "KMGT".index(size.upper()[len(digits) :][:1] or "M"))


@dataclass(frozen=True)
class JobArray:
    name: str
    config: str
    program: Path
    output: Path
    folder: Path
    """Of the shards."""
    shards: int
    at_once: int | None
    requests: Sequence[str]
    force: bool

    def script(self) -> str:
        name = "popvar-" + re.sub(r"[^A-Za-z0-9_.-]+", "_", self.name)[:40]
        array = f"0-{self.shards - 1}" + (f"%{self.at_once}" if self.at_once else "")
        requests = [f"--job-name={name}", f"--array={array}", "--ntasks=1", *self.requests]
        config = [f"        {_quoted(line)}" for line in self.config.removesuffix("\n").split("\n")]
        lines = [
            "#!/bin/bash",
            *(f"#SBATCH {request}" for request in requests),
            "#",
            "# sbatch SCRIPT              runs the shards, then merges them",
            "# bash SCRIPT                the same, for clusters whose jobs may not submit jobs",
            "# sbatch --array=3,7 SCRIPT  reruns those shards, then merges",
            "# bash SCRIPT merge          merges here and now",
            "set -euo pipefail",
            "",
            f"name={name}",
            f"popvar={_quoted(self.program)}",
            f"shards={self.shards}",
            f"folder={_quoted(self.folder)}",
            f"merge_options=(--output {_quoted(self.output)}{' --force' * self.force})",
            "",
            "config() {",
            " \\\n".join([r"    printf '%s\n'", *config]),
            "}",
        ]
        return "\n".join(lines) + "\n" + _STEPS


def _quoted(text: str | Path) -> str:
    """One word on one line: sbatch looks for directives at the start of lines, even in quotes."""
    if str(text).isprintable():
        return shlex.quote(str(text))
    data = os.fsencode(text) if isinstance(text, Path) else text.encode()
    escaped = (chr(b) if 32 <= b < 127 and chr(b) not in "'\\" else f"\\x{b:02x}" for b in data)
    return f"$'{''.join(escaped)}'"
