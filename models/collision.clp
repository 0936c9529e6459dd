% When does a moving ball touch a wall? From Chiu and Lee (2002), section 7.3.
% The answer is exactly the times from (7 - sqrt(13))/2 to sqrt(11).
%
% ?- touches(T).
% ?- touches(1).

wall(X, Y, Z) :- X <= 0, Y <= 0, Z <= 0.
sphere(X, Y, Z) :- X^2 + Y^2 + Z^2 =:= 1.
centre(T, X, Y, Z) :- X =:= T^2 - 10, Y =:= 2*T - 10, Z =:= T^2 - 7*T + 10.

touches(T) :- T >= 0, wall(X, Y, Z), centre(T, Cx, Cy, Cz), sphere(X - Cx, Y - Cy, Z - Cz).
