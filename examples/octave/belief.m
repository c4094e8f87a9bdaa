function belief(questions, answers)
% A correct belief update and look-ahead for the paper's model, written as a program that `aoii check` can test.
%
%   aoii check -- octave-cli --norc --no-history --path examples/octave --eval belief
%   aoii check -- matlab -sd examples/octave -batch "belief('{in}','{out}')"
%
% MATLAB has no standard input, so the second form passes two files. Both forms are tested under Octave 7 only.
%
% To test your own code, copy this file, and put your code in one_slot and the functions below it.
%
% How it talks to `aoii check`: it reads one JSON object from each line of standard input. A line with the key "format"
% is a header, which gives a scenario and starts a new run at slot 0. Every other line is one slot, and gives the sensor
% that was pulled and the observation that arrived. For each slot the program prints one line of JSON with its answers.
% Any answer may be left out, as long as "belief" or "estimate" is there. docs/formats.md has the details.
%
% The symbols are those of docs/model.md. The belief b(i, d + 1) is the probability of state i and age d, and o is the
% observation. An erasure is [], which is how jsondecode reads null.
    if nargin == 2
        source = fopen(questions, 'r');
        sink = fopen(answers, 'w');
        closing = onCleanup(@() [fclose(source), fclose(sink)]);
    else
        source = 0;  % standard input
        sink = 1;  % standard output
    end
    while true
        text = fgetl(source);
        if ~ischar(text), break; end
        if isempty(strtrim(text)), continue; end
        question = jsondecode(text);
        if isfield(question, 'format')  % A header starts a new run, and gets no answer.
            model = question.scenario;
            depth = question.depth;  % The slots to look ahead. At 0, no action values are wanted.
            names = {model.sensors.name};
            % In slot 0 the state is known and the age is 0.
            b = zeros(numel(model.states), model.ageCap + 1);
            b(strcmp(model.states, model.initial), 1) = 1;
            % A pull can bring an erasure, or any of the sensor's distinct readings.
            for a = 1:numel(names)
                model.sensors(a).outcomes = [{[]}; unique(model.sensors(a).reads)];
            end
            continue
        end
        sensor = model.sensors(strcmp(names, question.sensor));
        % These two answers describe the pull, so they use the belief from before the update.
        answer = struct('observationProbability', probability(model, b, sensor, question.observation));
        if depth > 0
            answer.actionValues = cell2struct(num2cell(action_values(model, b, depth)), names, 2);
        end
        % The rest describe the new slot.
        [b, estimate] = one_slot(model, b, sensor, question.observation);
        answer.estimate = model.states{estimate};
        answer.expectedAoii = cost(b);
        answer.belief = b;
        % Octave's jsonencode writes numbers below about 1e-15 as 0, which is far inside the tolerance.
        fprintf(sink, '%s\n', jsonencode(answer));
    end
end

function [aged, estimate] = one_slot(model, b, sensor, o)
% The belief one slot later, and the index of the new estimate, after pulling the sensor and observing o.
    % 1. Condition, by Bayes' rule. This comes first because the reading describes the previous slot.
    % An erasure says nothing about the state.
    if ~isempty(o)
        b(~strcmp(sensor.reads, o), :) = 0;
        if ~any(b(:)), error('sensor %s cannot read %s under this belief', sensor.name, o); end
        b = b / sum(b(:));
    end
    % 2. Advance: the source moves, and every age grows by 1. Probability that is at the cap stays there.
    % Row i of the matrix holds the moves out of state i, so this needs the transpose.
    moved = model.transitions' * b;
    aged = [zeros(size(b, 1), 1), moved(:, 1:end - 1)];
    aged(:, end) = aged(:, end) + moved(:, end);
    marginal = sum(aged, 2);
    % 3. Estimate the most probable state. Take the first within 1e-9 of the best, so that rounding error does not
    % break ties.
    estimate = find(marginal >= max(marginal) - 1e-9, 1);
    % 4. Reset. If the source is in the estimated state, the monitor is right, so the age there is 0.
    aged(estimate, :) = 0;
    aged(estimate, 1) = marginal(estimate);
end

function r = cost(b)
% r(b), the expected AoII.
    r = sum(b, 1) * (0:size(b, 2) - 1)';
end

function p = probability(model, b, sensor, o)
% T(o | b, a), the probability that pulling the sensor brings the observation o.
    if isempty(o)
        p = 1 - model.success;
    else
        p = model.success * sum(sum(b(strcmp(sensor.reads, o), :)));
    end
end

function q = action_values(model, b, depth)
% For each sensor a, the expected cost of the next `depth` slots, if a is pulled first and the best sensors after it:
% Q(b, a) = sum over o of T(o | b, a) [r(b') + V(b')]. Here b' is the belief after o, and V(b') is its least action
% value at depth - 1, or 0 if no slots are left.
    q = zeros(1, numel(model.sensors));
    for a = 1:numel(q)
        sensor = model.sensors(a);
        for k = 1:numel(sensor.outcomes)
            o = sensor.outcomes{k};
            p = probability(model, b, sensor, o);
            if p > 0
                after = one_slot(model, b, sensor, o);
                value = 0;
                if depth > 1, value = min(action_values(model, after, depth - 1)); end
                q(a) = q(a) + p * (cost(after) + value);
            end
        end
    end
end
