#!/usr/bin/env bash
# Compiles controllers' C headers with every warning on, holds them to the library's traces, and draws them.
# Needs gcc, g++, graphviz and python3.    usage: tests/controller-header.sh AOII-COMMAND...
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cat > "$work/hostile.json" <<'END'
{"format": "aoii-scenario/1",
 "states": ["*/ #error \"x\" /*", "what??/", "é\u202e火\n1\\"],
 "transitions": [[0.8, 0.15, 0.05], [0.3, 0.5, 0.2], [0.2, 0.1, 0.7]],
 "sensors": [{"name": "\"]; x [label=\"\\N", "price": 0.12,
              "reads": [{"%s &amp; <b>": 0.9, "\\": 0.1}, "\\", "\u0001\u007f7"]}],
 "success": 0.8, "idle": true, "penalty": {"age": [1]}}
END

# Reads one reading's position a line, and prints each slot's names in hexadecimal.
cat > "$work/run.c" <<'END'
#include "controller.h"
#include "controller.h"
#include <stdio.h>

static void show(const char *name)
{
    for (; name && *name; name++) {
        printf("%02x", (unsigned)(unsigned char)*name);
    }
    printf(",");
}

int main(void)
{
    aoii_node node = AOII_START;
    long reading;
    while (scanf("%ld", &reading) == 1) {
        show(aoii_sensor_name(aoii_sensor(node)));
        show(aoii_reading_name(aoii_sensor(node), reading));
        if (aoii_step(node, 1000000) != aoii_step(node, AOII_ERASED)) {
            return 1;
        }
        node = aoii_step(node, reading);
        show(aoii_state_name(aoii_estimate(node)));
        printf("\n");
    }
    return 0;
}
END

cat > "$work/compare.py" <<'END'
import json
import subprocess
import sys

header, *slots = map(json.loads, open(sys.argv[1], encoding="utf-8"))
readings = {
    sensor["name"]: list(dict.fromkeys(
        name for state in sensor["reads"] for name in ([state] if isinstance(state, str) else state)))
    for sensor in header["scenario"]["sensors"]
}
given = [-1 if slot["observation"] is None else readings[slot["sensor"]].index(slot["observation"]) for slot in slots]
wanted = ["".join((slot[key] or "").encode().hex() + "," for key in ("sensor", "observation", "estimate"))
          for slot in slots]
assert len({slot["sensor"] for slot in slots}) > 1 and len({slot["estimate"] for slot in slots}) > 1
for program in sys.argv[2:]:
    found = subprocess.run(program, input="\n".join(map(str, given)), text=True, capture_output=True, check=True)
    assert found.stdout.split() == wanted, f"{program} differs from the library"
END

# The drawing must show every name as it is, but for the characters that are spelled out.
cat > "$work/drawn.py" <<'END'
import sys
import xml.etree.ElementTree as xml

texts = [text.text for text in xml.parse(sys.argv[1]).iter("{http://www.w3.org/2000/svg}text")]
for name in ['*/ #error "x" /*', "é\\u202e火\\u000a1\\", '"]; x [label="\\N', "%s &amp; <b>"]:
    assert any(text.endswith(name) for text in texts), f"{name} is not among {texts}"
END

warnings=(-Wall -Wextra -Werror -pedantic -Wconversion -Wshadow -fsanitize=undefined -fno-sanitize-recover=all)
for scenario in grid:5x5 "$work/hostile.json"; do
  "$@" solve "$scenario" --rounds 6 -o "$work/solution.json"
  "$@" show "$work/solution.json" --format c -o "$work/controller.h"
  "$@" trace "$scenario" --policy controller --solution "$work/solution.json" --slots 2000 -o "$work/trace.jsonl"
  gcc -std=c99 "${warnings[@]}" "$work/run.c" -o "$work/as-c"
  g++ -std=c++17 "${warnings[@]}" -x c++ "$work/run.c" -o "$work/as-cpp"
  python3 "$work/compare.py" "$work/trace.jsonl" "$work/as-c" "$work/as-cpp"

  # With no library and no floating-point registers, as on a microcontroller.
  echo 'aoii_node step(aoii_node node, long reading) { return aoii_step(node, reading); }' |
    gcc -std=c99 -Wall -Wextra -Werror -ffreestanding -mgeneral-regs-only -include "$work/controller.h" \
      -x c -c - -o "$work/step.o"
done

# Two controllers in one program, each under its own prefix.
"$@" show "$(dirname "$0")/Solver/two-states.json" --format c --prefix door -o "$work/door.h"
echo 'int main(void) { return DOOR_NODES != 2 || door_step(DOOR_START, 1) != 1 || AOII_STATES != 3; }' |
  gcc -std=c99 "${warnings[@]}" -include "$work/controller.h" -include "$work/door.h" -x c - -o "$work/both"
"$work/both"

"$@" show "$work/solution.json" --format dot | dot -Tsvg -o "$work/controller.svg"
python3 "$work/drawn.py" "$work/controller.svg"
echo "the headers agree with the library, and the drawing keeps its names"
