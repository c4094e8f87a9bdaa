"""The command that `aoii check` starts on behalf of `aoii.check`, once for each run of cases.

It passes the tool's questions to the Python process that called `aoii.check`, and passes the answers back:

1. It saves its standard input as RUN/questions, where RUN is a new folder, and then creates the file RUN.asked.
2. The caller appends to RUN/answers, which this script copies to its standard output.
3. The caller deletes RUN.asked when it has finished. If the user's code raised an exception, RUN/error describes it.

Files are used because they work alike on every platform, and only their owner can reach them. The script imports
little, so that it starts quickly.
"""
import os
import sys
import time


def main(exchange: str) -> int:
    run = os.path.join(exchange, f"{time.monotonic_ns():020}-{os.getpid()}")
    os.mkdir(run)
    with open(os.path.join(run, "questions"), "wb") as questions:
        questions.write(sys.stdin.buffer.read())

    with open(os.path.join(run, "answers"), "w+b", buffering=0) as answers:
        open(run + ".asked", "wb").close()
        ended = False
        while not ended:
            time.sleep(0.005)
            ended = not os.path.exists(run + ".asked")
            sys.stdout.buffer.write(answers.readall())
            sys.stdout.buffer.flush()

    if not os.path.exists(os.path.join(run, "error")):
        return 0
    with open(os.path.join(run, "error"), "rb") as error:
        sys.stderr.buffer.write(error.read())
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
