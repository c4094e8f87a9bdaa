#!/bin/sh
# Regenerates the matrices and logs in tools/ with NumPy, pandas, SciPy, R and Octave, so that the tests read what those
# programs really write.
set -eu
mkdir -p "$(dirname "$0")/tools"
cd "$(dirname "$0")/tools"

"${PYTHON:-python3}" - <<'PYTHON'
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

names = ["idle", "warm", "hot"]
three = np.array([[0.7, 0.25, 0.05], [0.2, 0.5, 0.3], [0, 0.4, 0.6]])
np.save("three-fortran.npy", np.asfortranarray(three))
np.save("three-single.npy", three.astype(np.float32))
np.save("three-percent.npy", np.rint(100 * three).astype(">i2"))
np.savez("numpy.npz", three)
np.save("objects.npy", three.astype(object))
scipy.io.mmwrite("three-dense.mtx", three)
scipy.io.mmwrite("symmetric.mtx", three + three.T)
print(scipy.sparse.csr_matrix(three), file=open("three-scipy.txt", "w"))
frame = pd.DataFrame(three, names, names)
edges = frame.rename_axis(index="source", columns="target").stack().rename("weight").reset_index()
edges.to_csv("three-edges.csv")
print(edges, file=open("three-edges.txt", "w"))
twelve = pd.DataFrame(np.loadtxt("../matrices/twelve.txt")).rename_axis(index="from", columns="to")
print(twelve.to_string(line_width=60), file=open("twelve-pandas.txt", "w"))

# fill, fill, heat, drain every half hour, across the hour that Berlin repeats.
times = pd.date_range("2025-10-25 22:00", periods=21, freq="30min", tz="Europe/Berlin")
log = pd.DataFrame({"when": times, "state": (["fill", "fill", "heat", "drain"] * 6)[:21]})
log.sample(frac=1, random_state=1).to_csv("cycle-zoned.csv")
log[::-1].to_json("cycle-records.json", orient="records")
log["when"] = times.tz_convert(None)
split = log.assign(date=log.when.dt.date, time=log.when.dt.time)[["state", "time", "date"]]
with pd.ExcelWriter("sheets.xlsx") as book:
    pd.DataFrame({"About": ["A made-up washer"]}).to_excel(book, "Notes", index=False)
    log[::-1].to_excel(book, "Log", startrow=2, startcol=1)
    split[::-1].to_excel(book, "Split", index=False)
    frame.to_excel(book, "Matrix", startrow=1, startcol=2)
PYTHON

Rscript - <<'R'
names <- c("idle", "warm", "hot")
three <- matrix(c(.7, .25, .05, .2, .5, .3, 0, .4, .6), 3, byrow = TRUE, dimnames = list(names, names))
save(three, file = "r.rda")
saveRDS(three, "r.rds")
write.csv(as.data.frame(as.table(three)), "three-table.csv")
twelve <- as.matrix(read.table("../matrices/twelve.txt"))
dimnames(twelve) <- list(letters[1:12], letters[1:12])
options(width = 70)
capture.output(round(twelve, 3), file = "twelve-named.txt")
log <- data.frame(time = as.POSIXct("2025-03-01", "UTC") + 60 * 0:20, state = rep_len(c("fill", "fill", "heat", "drain"), 21))
write.table(log[21:1, ], "cycle-write-table.txt")
R

octave --no-gui --quiet --no-history --eval 'P = load("../matrices/twelve.txt")' >twelve-octave.txt
octave --no-gui --quiet --no-history --eval 'P = sparse([.7 .25 .05; .2 .5 .3; 0 .4 .6])' >three-octave.txt
