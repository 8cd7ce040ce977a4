//! A hash of a function as it is spelled, operation by operation.
//!
//! Checkpoints of version 1 know their function by it, so nothing that it hashes may change.

use twox_hash::XxHash3_128;
use vopt_graph::{Literal, Op, Role};

use crate::machine::Constant;
use crate::program::Algebra;

/// A value's hash without and with the doubles from outside the function.
type Hashes = [u128; 2];

fn node(name: &str, arguments: &[Hashes]) -> Hashes {
    [0, 1].map(|k| {
        let mut bytes = smallvec::SmallVec::<[u8; 96]>::from_slice(name.as_bytes());
        bytes.push(0);
        arguments.iter().for_each(|hashes| bytes.extend_from_slice(&hashes[k].to_le_bytes()));
        XxHash3_128::oneshot(&bytes)
    })
}

/// The hashes of all results.
#[derive(Default)]
pub(super) struct Spelling(pub Hashes);

impl Algebra for Spelling {
    type Value = Hashes;

    fn variable(&mut self, number: usize) -> Hashes {
        node("variable", &[[number as u128; 2]])
    }

    fn literal(&mut self, literal: &Literal) -> Hashes {
        match *literal {
            Literal::Exact(bits) => node("exact", &[[bits.into(); 2]]),
            Literal::Decimal(ref text) => node(text, &[]),
            Literal::Named(name) => node(name, &[]),
            Literal::Between(lo, hi, _) => node("between", &[[0, lo.into()], [0, hi.into()]]),
            Literal::Undefined => node("undefined", &[]),
        }
    }

    fn double(&mut self, x: f64, _: Option<Constant>) -> Hashes {
        node("double", &[[0, x.to_bits().into()]])
    }

    fn apply(&mut self, op: Op, a: Hashes, b: Hashes) -> Hashes {
        node(op.name(), &[a, b, b])
    }

    fn branch(&mut self, arguments: [Hashes; 3]) -> Hashes {
        node("branch", &arguments)
    }

    fn open(&mut self) -> Hashes {
        node("sum", &[])
    }

    fn add(&mut self, sum: Hashes, term: Hashes) -> Hashes {
        node("Add", &[sum, term])
    }

    fn output(&mut self, role: Role, value: Hashes) {
        self.0 = node(role.name(), &[self.0, value]);
    }
}
