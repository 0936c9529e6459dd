% The predicates that most programs use. A program's own definition replaces any of the library's.

% Control.
once(Goal) :- call(Goal), !.
ignore(Goal) :- ( call(Goal) -> true ; true ).
not(Goal) :- \+ Goal.
forall(Condition, Action) :- \+ ( Condition, \+ Action ).
repeat.
repeat :- repeat.

'$must_be_integer'(X, Goal) :-
    (   integer(X) -> true
    ;   var(X) -> throw(error(instantiation_error, Goal))
    ;   throw(error(type_error(integer, X), Goal))
    ).

between(Low, High, X) :-
    '$must_be_integer'(Low, between(Low, High, X)),
    ( High == inf -> true ; '$must_be_integer'(High, between(Low, High, X)) ),
    (   nonvar(X)
    ->  '$must_be_integer'(X, between(Low, High, X)), X >= Low, ( High == inf -> true ; X =< High )
    ;   High == inf -> '$from'(Low, X)
    ;   Low =< High, '$between'(Low, High, X)
    ).
'$from'(Low, X) :- ( X = Low ; Next is Low + 1, '$from'(Next, X) ).
'$between'(Low, High, X) :-
    ( Low =:= High -> X = Low ; X = Low ; Next is Low + 1, '$between'(Next, High, X) ).

succ(X, Y) :-
    (   var(X) -> '$must_be_integer'(Y, succ(X, Y)), Y > 0, X is Y - 1
    ;   '$must_be_integer'(X, succ(X, Y)), X >= 0, Y is X + 1
    ).

% Terms.
arg(N, Term, Argument) :-
    ( var(N) -> functor(Term, _, Arity), between(1, Arity, N) ; true ),
    '$arg'(N, Term, Argument).
ground(Term) :- term_variables(Term, []).
is_list(List) :- '$skip_list'(List, _, Tail), Tail == [].

% Text.
nl :- write('\n').
print(Term) :- writeq(Term).
writeln(Term) :- write(Term), nl.
format(Text) :- format(Text, []).
atomic_list_concat(Parts, Atom) :- atomic_list_concat(Parts, '', Atom).
atom_concat(First, Second, Whole) :-
    (   nonvar(First), nonvar(Second) -> atomic_list_concat([First, Second], Whole)
    ;   nonvar(First) -> sub_atom(Whole, 0, _, After, First), sub_atom(Whole, _, After, 0, Second)
    ;   nonvar(Second) -> sub_atom(Whole, Before, _, 0, Second), sub_atom(Whole, 0, Before, _, First)
    ;   sub_atom(Whole, 0, _, After, First), sub_atom(Whole, _, After, 0, Second)
    ).

% Lists.
length(List, Length) :-
    '$skip_list'(List, Known, Tail),
    (   var(Length) -> true
    ;   '$must_be_integer'(Length, length(List, Length)), Length >= 0 -> true
    ;   throw(error(domain_error(not_less_than_zero, Length), length(List, Length)))
    ),
    (   Tail == [] -> Length = Known
    ;   nonvar(Tail) -> throw(error(type_error(list, List), length(List, Length)))
    ;   var(Length) -> '$grow'(Tail, Known, Length)
    ;   More is Length - Known, More >= 0, '$fresh'(More, Tail)
    ).
'$grow'([], Length, Length).
'$grow'([_|Tail], Known, Length) :- Next is Known + 1, '$grow'(Tail, Next, Length).
'$fresh'(Count, List) :-
    ( Count =:= 0 -> List = [] ; List = [_|Tail], Less is Count - 1, '$fresh'(Less, Tail) ).

member(X, [First|Rest]) :- '$member'(Rest, X, First).
'$member'(_, X, X).
'$member'([Next|Rest], X, _) :- '$member'(Rest, X, Next).
memberchk(X, List) :- member(X, List), !.

append([], List, List).
append([X|Front], Back, [X|Whole]) :- append(Front, Back, Whole).
append([], []).
append([List|Lists], Whole) :- append(List, Rest, Whole), append(Lists, Rest).

select(X, [X|Rest], Rest).
select(X, [Y|List], [Y|Rest]) :- select(X, List, Rest).
permutation(List, Shuffled) :- same_length(List, Shuffled), '$permute'(List, Shuffled).
same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).
'$permute'([], []).
'$permute'([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Rest), '$permute'(Rest, Ys).

reverse(List, Reversed) :- '$reverse'(List, [], Reversed).
'$reverse'([], Reversed, Reversed).
'$reverse'([X|Rest], Done, Reversed) :- '$reverse'(Rest, [X|Done], Reversed).
last([X|Rest], Last) :- '$last'(Rest, X, Last).
'$last'([], Last, Last).
'$last'([X|Rest], _, Last) :- '$last'(Rest, X, Last).

nth0(Index, List, X) :- '$nth'(0, Index, List, X).
nth1(Index, List, X) :- '$nth'(1, Index, List, X).
'$nth'(Here, Index, [First|Rest], X) :-
    (   var(Index) -> ( Index = Here, X = First ; Next is Here + 1, '$nth'(Next, Index, Rest, X) )
    ;   Index =:= Here -> X = First
    ;   Index > Here, Next is Here + 1, '$nth'(Next, Index, Rest, X)
    ).
numlist(Low, High, List) :- findall(X, system:between(Low, High, X), List).

% These post one constraint, so the items may be interval variables.
sum_list(List, Sum) :- '$chain'(List, +, 0, Term), Sum =:= Term.
max_list([X|Rest], Max) :- '$chain'(Rest, max, X, Term), Max =:= Term.
min_list([X|Rest], Min) :- '$chain'(Rest, min, X, Term), Min =:= Term.
'$chain'([], _, Term, Term).
'$chain'([X|Rest], Name, Left, Term) :- Next =.. [Name, Left, X], '$chain'(Rest, Name, Next, Term).

msort(List, Sorted) :- '$msort'(List, Sorted).
keysort(Pairs, Sorted) :- '$keysort'(Pairs, Sorted).
sort(List, Set) :- msort(List, Sorted), '$distinct'(Sorted, Set).
'$distinct'([], []).
'$distinct'([X|Rest], Set) :-
    ( Rest = [Y|_], X == Y -> Set = Others ; Set = [X|Others] ),
    '$distinct'(Rest, Others).

% The list comes first in each helper, so that indexing leaves no choice behind.
maplist(Goal, As) :- '$map'(As, Goal).
maplist(Goal, As, Bs) :- '$map'(As, Bs, Goal).
maplist(Goal, As, Bs, Cs) :- '$map'(As, Bs, Cs, Goal).
maplist(Goal, As, Bs, Cs, Ds) :- '$map'(As, Bs, Cs, Ds, Goal).
'$map'([], _).
'$map'([A|As], Goal) :- call(Goal, A), '$map'(As, Goal).
'$map'([], [], _).
'$map'([A|As], [B|Bs], Goal) :- call(Goal, A, B), '$map'(As, Bs, Goal).
'$map'([], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], Goal) :- call(Goal, A, B, C), '$map'(As, Bs, Cs, Goal).
'$map'([], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :- call(Goal, A, B, C, D), '$map'(As, Bs, Cs, Ds, Goal).

foldl(Goal, As, First, Last) :- '$fold'(As, Goal, First, Last).
foldl(Goal, As, Bs, First, Last) :- '$fold'(As, Bs, Goal, First, Last).
'$fold'([], _, Last, Last).
'$fold'([A|As], Goal, Old, Last) :- call(Goal, A, Old, New), '$fold'(As, Goal, New, Last).
'$fold'([], [], _, Last, Last).
'$fold'([A|As], [B|Bs], Goal, Old, Last) :- call(Goal, A, B, Old, New), '$fold'(As, Bs, Goal, New, Last).

include(Test, List, Kept) :- '$partition'(List, Test, Kept, _).
exclude(Test, List, Kept) :- '$partition'(List, Test, _, Kept).
'$partition'([], _, [], []).
'$partition'([X|Rest], Test, In, Out) :-
    (   call(Test, X) -> In = [X|More], '$partition'(Rest, Test, More, Out)
    ;   Out = [X|More], '$partition'(Rest, Test, In, More)
    ).

% Declarations.
use_module(Source) :- ( nonvar(Source), Source = library(Name) -> '$use_module'(Name) ; consult(Source) ).
use_module(Source, _) :- use_module(Source).
discontiguous(_).
'$export'(Exports) :- ( member(op(Priority, Kind, Names), Exports), op(Priority, Kind, Names), fail ; true ).
