//! Programs for timing the logic language.

use surebox_clp::{Answer, Program};
use surebox_linear_gs::Equation;

use crate::linear::BOUND;

/// The logical inferences of one naive reverse of 30 items.
pub const INFERENCES: u64 = 496;

/// All but `loan/5` is plain Prolog, which another system can run.
pub const PROGRAM: &str = "
join([], List, List).
join([X|Front], Back, [X|Whole]) :- join(Front, Back, Whole).
naive([], []).
naive([X|Rest], Reversed) :- naive(Rest, Front), join(Front, [X], Reversed).
reversals(Count) :- numlist(1, 30, List), ( between(1, Count, _), naive(List, _), fail ; true ).

depth(0, 0) :- !.
depth(N, Depth) :- M is N - 1, depth(M, Below), Depth is Below + 1.
endless(N, Depth) :- M is N + 1, endless(M, Below), Depth is Below + 1.

loan(Owed, 0, _, _, Left) :- Left =:= Owed.
loan(Owed, Months, Rate, Payment, Left) :-
    Months >= 1,
    Next =:= Owed*(1 + Rate) - Payment,
    Remaining is Months - 1,
    loan(Next, Remaining, Rate, Payment, Left).
";

/// Three linear programs in the language of `library(clpr)`, which another system can run.
pub const LINEAR_PROGRAM: &str = "
:- use_module(library(clpr)).

% Each task follows two of the ten before it.
schedule(Count, Finish) :- {First >= 0}, tasks(1, Count, [First], Finish), minimize(Finish).
tasks(Task, Count, [Last|_], Finish) :- Task > Count, !, {Finish >= Last}.
tasks(Task, Count, Ends, Finish) :-
    Duration is 1 + Task*7 mod 11,
    follows(Task, 3, Ends, Start), follows(Task, 7, Ends, Start),
    {End = Start + Duration, End =< Finish},
    Next is Task + 1, tasks(Next, Count, [End|Ends], Finish).
follows(Task, Salt, Ends, Start) :-
    Back is (Task*Task*Salt + Task // Salt) mod min(Task, 10), nth0(Back, Ends, End), {Start >= End}.

% The current into a ladder of resistors at 10 volts.
circuit(Rungs, Current) :- ladder(Rungs, 10, Current).
ladder(0, Volts, Current) :- !, {Volts = 50*Current}.
ladder(Rungs, Volts, Current) :-
    Series is 1 + Rungs mod 3, Shunt is 10000 + 1000*(Rungs mod 7),
    {Volts - Below = Series*Current, Below = Shunt*Leak, Current = Leak + Rest},
    Left is Rungs - 1, ladder(Left, Below, Rest).

% The payment on a loan, as in the first papers on CLP(R).
mortgage(Owed, Months, Rate, Left, Payment) :- {Months = 1, Left + Payment = Owed*(1 + Rate)}.
mortgage(Owed, Months, Rate, Left, Payment) :-
    {Months > 1, Next = Owed*(1 + Rate) - Payment, Later = Months - 1},
    mortgage(Next, Later, Rate, Left, Payment).
";

/// Queries for them, whose result is `X`.
pub const LINEAR_QUERIES: [&str; 5] = [
    "schedule(200, X)",
    "circuit(200, X)",
    "circuit(1000, X)",
    "mortgage(100000, 360, 0.005, 0, X)",
    "mortgage(100000, 3600, 0.001, 0, X)",
];

/// A linear recurrence with this many steps, run backwards.
pub fn loan_query(months: usize) -> String {
    format!("loan(100000, {months}, 0.005, Payment, 0)")
}

/// Equations with integer coefficients in the form of Chiu and Lee's section 7.5: `chain/1` bounds
/// the variables, and each further predicate posts one equation and calls the next.
pub fn chain_program(equations: &[Equation]) -> String {
    let each = |part: &dyn Fn(usize) -> String| {
        (0..equations.len())
            .map(part)
            .collect::<Vec<_>>()
            .join(", ")
    };
    let variables = each(&|j| format!("X{j}"));
    let bounds = each(&|j| format!("X{j} >= -{BOUND}, X{j} <= {BOUND}"));
    let mut text = format!("chain(X0) :- {bounds}, p0({variables}).\n");
    for (i, equation) in equations.iter().enumerate() {
        let terms: Vec<_> = equation
            .terms()
            .iter()
            .map(|(j, a)| format!("{}*X{j}", a.mid()))
            .collect();
        let next = if i + 1 < equations.len() {
            format!(", p{}({variables})", i + 1)
        } else {
            String::new()
        };
        text += &format!(
            "p{i}({variables}) :- {} =:= {}{next}.\n",
            terms.join(" + "),
            equation.rhs().mid()
        );
    }
    text
}

/// Compiles one of these programs.
pub fn read(text: &str) -> Program {
    Program::read("benchmark.clp", text.as_bytes()).expect("the program is well formed")
}

/// The first answer to a query that has one.
pub fn first_answer(program: &Program, query: &str) -> Answer {
    let answer = program
        .query(query)
        .and_then(|mut answers| answers.next().transpose());
    answer
        .expect("the query runs")
        .expect("the query has an answer")
}
