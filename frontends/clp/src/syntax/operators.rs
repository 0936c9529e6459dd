//! The table of operators: standard Prolog's, CIAL's and clpBNR's.

use rustc_hash::FxHashMap;

use crate::term::{Atom, Atoms};

/// A priority, and the highest that each operand may have.
#[derive(Clone, Copy)]
pub struct Operator {
    pub priority: u16,
    pub left: u16,
    pub right: u16,
}

/// What text in double quotes stands for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Quotes {
    #[default]
    Atom,
    Codes,
    Chars,
}

#[derive(Clone, Default)]
pub struct Operators {
    pub quotes: Quotes,
    pub prefix: FxHashMap<Atom, Operator>,
    pub infix: FxHashMap<Atom, Operator>,
}

const STANDARD: &[(u16, &str, &str)] = &[
    (1200, "xfx", ":- -->"),
    (1200, "fx", ":- ?-"),
    (
        1150,
        "fx",
        "dynamic discontiguous initialization multifile meta_predicate",
    ),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (
        700,
        "xfx",
        "= \\= == \\== @< @> @=< @>= =@= \\=@= =.. is =:= =\\= < > =< >= <= <> ::",
    ),
    (500, "yfx", "+ - /\\ \\/ and or xor nand nor"),
    (400, "yfx", "* / // mod rem div rdiv << >>"),
    (200, "xfx", "**"),
    (200, "xfy", "^ :"),
    (200, "fy", "- + \\"),
    (199, "fy", "~"),
];

impl Operators {
    pub fn standard(atoms: &Atoms) -> Self {
        let mut operators = Self::default();
        for &(priority, kind, names) in STANDARD {
            for name in names.split(' ') {
                operators.declare(priority, kind, atoms.intern(name));
            }
        }
        operators
    }

    /// The priority, the kind and the name of each.
    pub fn all(&self) -> Vec<(u16, String, Atom)> {
        let letter = |most, priority| if most == priority { "y" } else { "x" };
        let prefix = self.prefix.iter().map(|(name, x)| (name, x, ""));
        let infix = self
            .infix
            .iter()
            .map(|(name, x)| (name, x, letter(x.left, x.priority)));
        let describe = |(name, x, left): (&Atom, &Operator, _)| {
            (
                x.priority,
                format!("{left}f{}", letter(x.right, x.priority)),
                *name,
            )
        };
        let mut all: Vec<_> = prefix.chain(infix).map(describe).collect();
        all.sort_by_key(|(priority, _, name)| (*priority, name.0));
        all
    }

    /// As `op/3`, and tells whether the kind is known. Priority 0 removes the operator.
    pub fn declare(&mut self, priority: u16, kind: &str, name: Atom) -> bool {
        let table = match kind {
            "fx" | "fy" => &mut self.prefix,
            "xfx" | "xfy" | "yfx" => &mut self.infix,
            _ => return false,
        };
        if priority == 0 {
            table.remove(&name);
        } else {
            let left = priority - u16::from(kind.starts_with('x'));
            let right = priority - u16::from(kind.ends_with('x'));
            table.insert(
                name,
                Operator {
                    priority,
                    left,
                    right,
                },
            );
        }
        true
    }
}
