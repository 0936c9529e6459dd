% Atoms and numbers as text. A string is an atom.

sub_atom(Atom, Before, Length, After, Part) :-
    Goal = sub_atom(Atom, Before, Length, After, Part),
    '$must_be_text'(Atom, Goal),
    forall(( system:member(Count, [Before, Length, After]), nonvar(Count) ), '$must_be_integer'(Count, Goal)),
    atom_length(Atom, Whole),
    ( var(Part) -> true ; '$must_be_text'(Part, Goal), atom_length(Part, Length) ),
    (   nonvar(Before) -> true
    ;   nonvar(Length), nonvar(After) -> Before is Whole - Length - After
    ;   between(0, Whole, Before)
    ),
    Left is Whole - Before,
    ( nonvar(Length) -> true ; nonvar(After) -> Length is Left - After ; between(0, Left, Length) ),
    After is Left - Length,
    Before >= 0, Length >= 0, After >= 0,
    '$slice'(Atom, Before, Length, Part).
'$must_be_text'(X, Goal) :-
    (   atomic(X) -> true
    ;   var(X) -> throw(error(instantiation_error, Goal))
    ;   throw(error(type_error(atom, X), Goal))
    ).

atom_number(Atom, Number) :-
    (   var(Atom) -> number_codes(Number, Codes), atom_codes(Atom, Codes)
    ;   atom_codes(Atom, Codes), catch(system:number_codes(Read, Codes), error(syntax_error(_), _), fail), Number = Read
    ).
name(X, Codes) :-
    ( nonvar(X) -> atom_codes(X, Codes) ; atom_codes(Atom, Codes), ( atom_number(Atom, X) -> true ; X = Atom ) ).
term_to_atom(Term, Atom) :- ( var(Atom) -> format(atom(Atom), '~q', [Term]) ; '$parse'(Atom, Term, _) ).
atom_to_term(Atom, Term, Names) :- '$parse'(Atom, Term, Names).
read_term_from_atom(Atom, Term, _) :- '$parse'(Atom, Term, _).

char_type(Char, Type) :- '$has_type'(Type, Char, system:atom_chars).
code_type(Code, Type) :- '$has_type'(Type, Code, system:atom_codes).
'$has_type'(Type, Letter, Spell) :-
    ( var(Letter) -> between(1, 255, Code), char_code(Char, Code), call(Spell, Char, [Letter]) ; atom_chars(Char, [Letter]) ),
    must_be(nonvar, Type),
    (   Type = digit(Weight) -> '$char_type'(Char, digit), atom_number(Char, Weight)
    ;   Type = upper(Other) -> '$char_type'(Char, upper), downcase_atom(Char, Lower), call(Spell, Lower, [Other])
    ;   Type = lower(Other) -> '$char_type'(Char, lower), upcase_atom(Char, Upper), call(Spell, Upper, [Other])
    ;   '$char_type'(Char, Type)
    ).

atom_string(Atom, String) :- ( nonvar(Atom) -> text_to_string(Atom, String) ; text_to_string(String, Atom) ).
string_to_atom(String, Atom) :- atom_string(Atom, String).
number_string(Number, String) :-
    ( var(String) -> atom_number(String, Number) ; split_string(String, '', ' \t\n', [Bare]), atom_number(Bare, Number) ).
term_string(Term, String) :- term_to_atom(Term, String).
string_chars(String, Chars) :- atom_chars(String, Chars).
string_codes(String, Codes) :- atom_codes(String, Codes).
string_length(String, Length) :- atom_length(String, Length).
string_concat(First, Second, Whole) :- atom_concat(First, Second, Whole).
string_upper(String, Upper) :- upcase_atom(String, Upper).
string_lower(String, Lower) :- downcase_atom(String, Lower).
sub_string(String, Before, Length, After, Part) :- sub_atom(String, Before, Length, After, Part).
