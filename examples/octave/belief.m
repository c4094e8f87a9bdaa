function belief(questions, answers)
% The belief recursion and look-ahead of docs/model.md, for the paper's model, as a filter to copy and change.
%
%   aoii check -- octave-cli --norc --no-history --path examples/octave --eval belief
%   aoii check -- matlab -sd examples/octave -batch "belief('{in}','{out}')"
%
% MATLAB has no standard input, so the second form passes two files. Both forms are tested under Octave 7 only.
% A belief is a matrix b(state, age + 1). An erasure is [], which is how jsondecode reads null.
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
        if isfield(question, 'format')
            model = question.scenario;
            depth = question.depth;
            names = {model.sensors.name};
            b = zeros(numel(model.states), model.ageCap + 1);
            b(strcmp(model.states, model.initial), 1) = 1;
            for a = 1:numel(names)
                model.sensors(a).outcomes = [{[]}; unique(model.sensors(a).reads)];
            end
            continue
        end
        sensor = model.sensors(strcmp(names, question.sensor));
        % These two are taken under the belief of the slot before.
        answer = struct('observationProbability', probability(model, b, sensor, question.observation));
        if depth > 0
            answer.actionValues = cell2struct(num2cell(action_values(model, b, depth)), names, 2);
        end
        [b, estimate] = one_slot(model, b, sensor, question.observation);
        answer.estimate = model.states{estimate};
        answer.expectedAoii = cost(b);
        answer.belief = b;
        % Octave's jsonencode writes numbers below about 1e-15 as 0, which is far inside the tolerance.
        fprintf(sink, '%s\n', jsonencode(answer));
    end
end

function [aged, estimate] = one_slot(model, b, sensor, o)
    % 1. Condition
    if ~isempty(o)
        b(~strcmp(sensor.reads, o), :) = 0;
        if ~any(b(:)), error('sensor %s cannot read %s under this belief', sensor.name, o); end
        b = b / sum(b(:));
    end
    % 2. Advance: aged(j, min(d + 1, cap)) += b(i, d) P(i, j)
    moved = model.transitions' * b;
    aged = [zeros(size(b, 1), 1), moved(:, 1:end - 1)];
    aged(:, end) = aged(:, end) + moved(:, end);
    marginal = sum(aged, 2);
    % 3. Estimate: the first within 1e-9 of the best, so that rounding never decides
    estimate = find(marginal >= max(marginal) - 1e-9, 1);
    % 4. Reset
    aged(estimate, :) = 0;
    aged(estimate, 1) = marginal(estimate);
end

function r = cost(b)
% r(b), the expected AoII.
    r = sum(b, 1) * (0:size(b, 2) - 1)';
end

function p = probability(model, b, sensor, o)
% T(o | b, a).
    if isempty(o)
        p = 1 - model.success;
    else
        p = model.success * sum(sum(b(strcmp(sensor.reads, o), :)));
    end
end

function q = action_values(model, b, depth)
% Q(b, a) = sum over o of T(o | b, a) [r(b') + V(b')] for every sensor a, where V is 0 at the last level.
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
