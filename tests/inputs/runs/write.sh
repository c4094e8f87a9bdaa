#!/bin/sh
# Regenerates the tables and arrays in this folder. Each holds the run in trace.jsonl, as pandas, NumPy, R or Octave
# saves it.
set -eu
cd "$(dirname "$0")"

"${PYTHON:-python3}" - <<'PYTHON'
import json
import numpy as np
import pandas as pd

head, *slots = map(json.loads, open("trace.jsonl"))
states, sensors = head["scenario"]["states"], [s["name"] for s in head["scenario"]["sensors"]]
readings = {s["name"]: list(dict.fromkeys(s["reads"])) for s in head["scenario"]["sensors"]}
belief = np.array([slot.pop("belief") for slot in slots])
frame = pd.json_normalize(slots)
cells = {f"belief_{name}_{age}": belief[:, i, age] for i, name in enumerate(states) for age in range(4)}
frame.assign(**cells).to_csv("pandas.csv")
frame.to_csv("no-belief.csv", index=False)

frame["observation"] = [readings[s].index(o) if o else -1 for s, o in zip(frame.sensor, frame.observation)]
frame["sensor"] = frame.sensor.map(sensors.index)
frame[["estimate", "state"]] = frame[["estimate", "state"]].replace({name: i for i, name in enumerate(states)})
frame["t"] -= 1
frame = frame.rename(columns={f"actionValues.{name}": f"action_values_{k}" for k, name in enumerate(sensors)})
names = [*frame, *(f"belief{k}" for k in range(12))]
np.savetxt("savetxt.txt", np.hstack([frame, belief.reshape(-1, 12)]), header=" ".join(names))

start = np.zeros((1, 3, 4))
start[0, 0, 0] = 1
np.save("belief.npy", belief)
np.save("belief-fortran.npy", np.asfortranarray(belief))
np.save("belief-flat-from-0.npy", np.vstack([start, belief]).reshape(-1, 12).astype(">f8"))
np.save("belief-ages-first.npy", belief.transpose(0, 2, 1))
np.save("belief-one-after.npy", np.vstack([belief, start]))
PYTHON

Rscript - <<'R'
run <- read.csv("pandas.csv", na.strings = "", row.names = 1)
rownames(run) <- NULL
write.csv(run, "write-csv.csv")
write.csv2(run, "write-csv2.csv", row.names = FALSE)
write.table(run, "write-table.txt")
R

# Indexes from 1, NaN for an erasure, a row for slot 0, and the belief as b(:)'.
octave --no-gui --quiet --no-history --eval '
  run = load("savetxt.txt");
  names = strsplit(fgetl(fopen("savetxt.txt")))(2:11);
  run(run(:, 3) < 0, 3) = NaN;
  indexes = ismember(names, {"t", "sensor", "observation", "estimate", "state"});
  run(:, indexes) += 1;
  run(:, 11:22) = run(:, 10 + reshape(reshape(1:12, 4, 3).'"'"', 1, []));
  start = [0, NaN(1, 9), 1, zeros(1, 11)];
  names = [strrep(strrep(names, "_1", "_2"), "_0", "_1"), strsplit(strtrim(sprintf("belief_%d ", 1:12)))];
  file = fopen("octave.csv", "w");
  fprintf(file, "%s\n", strjoin(names, ","));
  fclose(file);
  dlmwrite("octave.csv", [start; run], "-append", "precision", 17);'
