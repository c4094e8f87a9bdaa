# The belief recursion and look-ahead of docs/model.md, for the paper's model, as a filter. It needs jsonlite.
#
#     aoii check -- Rscript examples/r/belief.R
#
# A belief is a matrix of states by ages. R counts from 1, so age d is in column d + 1.

library(jsonlite)

# Ties go to the first. Plain which.max would let rounding decide them.
first_best <- function(scores) which(scores >= max(scores) - 1e-9)[1]

# r(b) = sum of d * b(i, d)
expected_aoii <- function(b) sum(b %*% (seq_len(ncol(b)) - 1))

# T(o | b, a). An erasure is NULL.
probability <- function(model, b, sensor, observation) {
  if (is.null(observation)) return(1 - model$success)
  model$success * sum(b[model$reads[[sensor]] == observation, ])
}

# One slot on from b: the new belief, and the estimate's index.
update_belief <- function(model, b, sensor, observation) {
  # Condition first, because the reading is of the state at the time of the pull.
  if (!is.null(observation)) {
    b[model$reads[[sensor]] != observation, ] <- 0
    b <- b / sum(b)
  }

  # Advance: aged(j, min(d + 1, cap)) += b(i, d) * P(i, j). Mass at the cap stays there.
  moved <- crossprod(model$transitions, b)
  cap <- ncol(b)
  aged <- cbind(0, moved[, -cap, drop = FALSE])
  aged[, cap] <- aged[, cap] + moved[, cap]

  # Estimate, and reset: in the estimated state the monitor is right, so the age is 0.
  mass <- rowSums(aged)
  estimate <- first_best(mass)
  aged[estimate, ] <- 0
  aged[estimate, 1] <- mass[estimate]
  list(belief = aged, estimate = estimate)
}

# Q(b, a) = sum over o of T(o | b, a) * (r(b') + min Q(b', .) at one depth less), named by sensor.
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
  if ("format" %in% names(line)) {
    model <- read_model(line$scenario)
    depth <- line$depth
    b <- model$start
    next
  }

  # These answers are under the belief of the slot before, so they come ahead of the update.
  answers <- list(observationProbability = probability(model, b, line$sensor, line$observation))
  if (depth > 0) {
    q <- action_values(model, b, depth)
    answers$actionValues <- as.list(q)
    answers$choice <- names(q)[first_best(-q)]
  }

  after <- update_belief(model, b, line$sensor, line$observation)
  b <- after$belief
  answers$estimate <- model$states[after$estimate]
  answers$expectedAoii <- expected_aoii(b)
  answers$belief <- b
  writeLines(toJSON(answers, auto_unbox = TRUE, digits = NA)) # The default would round to four decimals.
}
close(input)
