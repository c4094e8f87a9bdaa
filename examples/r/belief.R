# A correct belief update and look-ahead for the paper's model, written as a program that `aoii check` can test.
#
#     aoii check -- Rscript examples/r/belief.R
#
# It needs jsonlite. To test your own code, copy this file, and make the loop at the bottom call your functions.
#
# How it talks to `aoii check`: it reads one JSON object from each line of standard input. A line with the key "format"
# is a header, which gives a scenario and starts a new run at slot 0. Every other line is one slot, and gives the sensor
# that was pulled and the observation that arrived. For each slot the program prints one line of JSON with its answers.
# Any answer may be left out, as long as "belief" or "estimate" is there. docs/formats.md has the details.
#
# The symbols are those of docs/model.md. The belief b is a matrix with the probability of each state (row) and each age
# (column). R counts from 1, so age d is in column d + 1. An erasure is NULL.

library(jsonlite)

# The first position whose score is within 1e-9 of the largest. With which.max, rounding error would break ties.
first_best <- function(scores) which(scores >= max(scores) - 1e-9)[1]

# r(b), the expected AoII: the sum of d * b(i, d).
expected_aoii <- function(b) sum(b %*% (seq_len(ncol(b)) - 1))

# T(o | b, a), the probability that pulling the sensor brings this observation.
probability <- function(model, b, sensor, observation) {
  if (is.null(observation)) return(1 - model$success)
  model$success * sum(b[model$reads[[sensor]] == observation, ])
}

# The belief one slot later, and the index of the new estimate.
update_belief <- function(model, b, sensor, observation) {
  # 1. Condition, by Bayes' rule. This comes first because the reading describes the previous slot.
  # An erasure says nothing about the state.
  if (!is.null(observation)) {
    b[model$reads[[sensor]] != observation, ] <- 0
    b <- b / sum(b)
  }

  # 2. Advance: the source moves, and every age grows by 1. Probability that is at the cap stays there.
  # Row i of the matrix P holds the moves out of state i, so this needs t(P) %*% b, which is crossprod.
  moved <- crossprod(model$transitions, b)
  cap <- ncol(b)
  aged <- cbind(0, moved[, -cap, drop = FALSE])
  aged[, cap] <- aged[, cap] + moved[, cap]

  # 3. Estimate the most probable state.
  mass <- rowSums(aged)
  estimate <- first_best(mass)

  # 4. Reset. If the source is in the estimated state, the monitor is right, so the age there is 0.
  aged[estimate, ] <- 0
  aged[estimate, 1] <- mass[estimate]
  list(belief = aged, estimate = estimate)
}

# For each sensor a, the expected cost of the next `depth` slots, if a is pulled first and the best sensors after it:
# Q(b, a) = sum over o of T(o | b, a) * (r(b') + V(b')). Here b' is the belief after o, and V(b') is its least action
# value at depth - 1, or 0 if no slots are left. The result is a vector named by sensor.
action_values <- function(model, b, depth) {
  outcome <- function(observation, sensor) {
    p <- probability(model, b, sensor, observation)
    if (p == 0) return(0)
    after <- update_belief(model, b, sensor, observation)$belief
    p * (expected_aoii(after) + if (depth > 1) min(action_values(model, after, depth - 1)) else 0)
  }
  erased <- outcome(NULL, NULL) # An erasure leads to the same belief whichever sensor was pulled.
  value <- function(sensor) erased + sum(vapply(unique(model$reads[[sensor]]), outcome, 0, sensor))
  vapply(names(model$reads), value, 0)
}

# Turns a header's scenario into matrices. `start` is the belief of slot 0: sure of the initial state, at age 0.
read_model <- function(scenario) {
  states <- unlist(scenario$states)
  reads <- lapply(scenario$sensors, function(sensor) unlist(sensor$reads))
  names(reads) <- vapply(scenario$sensors, function(sensor) sensor$name, "")
  start <- matrix(0, length(states), scenario$ageCap + 1)
  start[match(scenario$initial, states), 1] <- 1
  transitions <- matrix(unlist(scenario$transitions), length(states), byrow = TRUE)
  list(states = states, transitions = transitions, reads = reads, success = scenario$success, start = start)
}

input <- file("stdin")
for (text in readLines(input, encoding = "UTF-8")) {
  line <- parse_json(text)
  if ("format" %in% names(line)) { # A header starts a new run, and gets no answer.
    model <- read_model(line$scenario)
    depth <- line$depth # The slots to look ahead. At 0, no action values are wanted.
    b <- model$start
    next
  }

  # These answers describe the pull, so they use the belief from before the update.
  answers <- list(observationProbability = probability(model, b, line$sensor, line$observation))
  if (depth > 0) {
    q <- action_values(model, b, depth)
    answers$actionValues <- as.list(q)
    answers$choice <- names(q)[first_best(-q)]
  }

  # The rest describe the new slot.
  after <- update_belief(model, b, line$sensor, line$observation)
  b <- after$belief
  answers$estimate <- model$states[after$estimate]
  answers$expectedAoii <- expected_aoii(b)
  answers$belief <- b
  writeLines(toJSON(answers, auto_unbox = TRUE, digits = NA)) # The default would round to four decimals.
}
close(input)
