//! The scalar interval type, against IEEE 1788's test vectors and multiprecision arithmetic.

mod boxes;
mod forward;
mod itf1788;
mod oracle;
mod random;
mod reverse;
mod special;
mod special_oracle;
mod text;
