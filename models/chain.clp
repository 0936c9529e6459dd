% A dense linear system of any rank, posted one equation per derivation step, as in Chiu and Lee
% (2002), section 7.5. Its coefficients are pseudo-random integers from -99 to 99.
%
% ?- chain(3, Xs).
% ?- chain(100, [First|_]).

chain(Rank, Xs) :-
    length(Xs, Rank),
    Xs :: real(-10000, 10000),
    equations(Rank, Xs, 1).

equations(0, _, _) :- !.
equations(Count, Xs, Seed0) :-
    foldl(add_term, Xs, 0-Seed0, Sum-Seed1),
    draw(Seed1, Seed, Constant),
    Sum =:= Constant,
    Rest is Count - 1,
    equations(Rest, Xs, Seed).

add_term(X, Sum-Seed0, (Sum + A*X)-Seed) :- draw(Seed0, Seed, A).

% Lehmer's generator.
draw(Seed0, Seed, Number) :- Seed is Seed0*48271 mod 2147483647, Number is Seed mod 199 - 99.
