//! The parts of the solver that can be switched off.

/// A part of the solver that can be switched off, to see what it contributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// HC4 on the tape. Without it the model is decomposed into primitive constraints, and
    /// shaving and the relaxation, which work on the tape, have nothing to do.
    Hc4,
    /// Solving the linear equations beforehand, bounding variables by their behaviour at infinity,
    /// folding a symmetric domain, and optimising independent parts apart.
    Presolve,
    /// Completing squares, naming shared partial sums, and reading a sum of many squares as a fit.
    Rewriting,
    /// Shaving, with one slice per lane.
    Shaving,
    /// Interval Newton as a contractor. Proofs use it regardless.
    Newton,
    /// The affine relaxation, narrowed by elimination.
    Relaxation,
    /// Linear programs: on the relaxation, and on the outer approximation of an optimum.
    Simplex,
    /// Choosing among the costly contractors by gain per work. Without it, each always runs.
    Adaptivity,
    /// Continuation and exact algebra: for dense polynomial systems, roots with no bounds and multiple ones.
    Algebra,
}

impl Technique {
    /// Every technique.
    pub const ALL: &'static [Self] = &[
        Self::Hc4,
        Self::Presolve,
        Self::Rewriting,
        Self::Shaving,
        Self::Newton,
        Self::Relaxation,
        Self::Simplex,
        Self::Adaptivity,
        Self::Algebra,
    ];

    /// The name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hc4 => "hc4",
            Self::Presolve => "presolve",
            Self::Rewriting => "rewriting",
            Self::Shaving => "shaving",
            Self::Newton => "newton",
            Self::Relaxation => "relaxation",
            Self::Simplex => "simplex",
            Self::Adaptivity => "adaptivity",
            Self::Algebra => "algebra",
        }
    }
}
