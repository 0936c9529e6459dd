% Three jobs in a workshop, each a sequence of steps. A machine does one step at a time.
%
% Each order of the steps that ends within 9.5 hours, with the slack left in its starts:
% ?- schedule(choose, Starts, 9.5).
%
% The earliest possible end:
% ?- schedule(constrain, _, _End), _End <= 24, minimum(_End, Earliest).

job(table, [saw-2.5, drill-1.5, paint-3]).
job(shelf, [drill-2, saw-1.5, paint-1]).
job(stool, [saw-1, paint-2.5]).

% schedule(How, Starts, End): Starts pairs each job with the times at which its steps begin.
schedule(How, Starts, End) :-
    findall(Name-Steps, job(Name, Steps), Jobs),
    maplist(plan(End), Jobs, Starts, TaskLists),
    append(TaskLists, Tasks),
    exclusive(Tasks, How).

plan(End, Name-Steps, Name-Starts, Tasks) :-
    foldl(step, Steps, Tasks, 0, Done),
    maplist(arg(2), Tasks, Starts),
    Done <= End.

step(Machine-Hours, task(Machine, Start, Hours), Ready, Start + Hours) :- Start >= Ready.

exclusive([], _).
exclusive([Task|Tasks], How) :- maplist(apart(How, Task), Tasks), exclusive(Tasks, How).

apart(How, task(Machine, S, D), task(Other, T, E)) :-
    ( Machine == Other -> either(How, S + D =< T, T + E =< S) ; true ).

% A disjunction is either a choice to backtrack over, or one constraint for a search to decide.
either(choose, First, Second) :- ( First ; Second ).
either(constrain, First, Second) :- { First or Second }.
