//! A value with its sparse derivatives, and the chain rule that joins blocks.

use crate::batch::Op;
use crate::machine::{Machine, ONE, Reg, ZERO};

/// Registers by key, in order. A missing key is a zero.
#[derive(Clone)]
pub(crate) struct Sparse<K>(Vec<(K, Reg)>);

impl<K> Default for Sparse<K> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Copy + Ord> Sparse<K> {
    pub fn entries(&self) -> &[(K, Reg)] {
        &self.0
    }

    fn find(&self, key: K) -> Result<usize, usize> {
        match self.0.last() {
            Some(&(last, _)) if last >= key => self.0.binary_search_by_key(&key, |entry| entry.0),
            _ => Err(self.0.len()),
        }
    }

    pub fn get(&self, key: K) -> Reg {
        self.find(key).map_or(ZERO, |index| self.0[index].1)
    }

    /// Adds `a * b` to an entry.
    #[inline]
    pub fn add(&mut self, m: &mut Machine, key: K, a: Reg, b: Reg) {
        match self.find(key) {
            Ok(index) if b == ONE => m.set(Op::Add, self.0[index].1, self.0[index].1, a),
            Ok(index) => m.set(Op::AddMul, self.0[index].1, a, b),
            Err(index) => {
                let to = m.allocate();
                self.0.insert(index, (key, to));
                m.set(if b == ONE { Op::Identity } else { Op::Mul }, to, a, b)
            }
        };
    }

    pub fn clear(&mut self, m: &mut Machine) {
        self.0.drain(..).rev().for_each(|(_, reg)| m.free(reg));
    }
}

/// An expression's enclosures on each box, by the variables of the whole problem.
#[derive(Default)]
pub(crate) struct Jet {
    pub value: Reg,
    /// The value at the centres, when slopes are computed.
    pub centre: Reg,
    /// The gradient, or the slopes.
    pub first: Sparse<u32>,
    /// The upper triangle of the Hessian.
    pub second: Sparse<(u32, u32)>,
}

impl Jet {
    pub fn new(m: &mut Machine) -> Self {
        Self { value: m.allocate(), centre: m.allocate(), ..Self::default() }
    }

    /// Adds `factor · u uᵀ` to the Hessian. Squares keep the diagonal's sign.
    pub fn add_square(&mut self, m: &mut Machine, factor: Reg, u: &[(u32, Reg)]) {
        let position = m.position();
        for (k, &(i, ui)) in u.iter().enumerate() {
            let square = if ui == ONE { ONE } else { m.calc1(Op::Sqr, ui) };
            self.second.add(m, (i, i), factor, square);
            if k + 1 < u.len() {
                let scaled = m.calc(Op::Mul, factor, ui);
                u[k + 1..].iter().for_each(|&(j, uj)| self.second.add(m, (i, j), scaled, uj));
            }
            m.release(position);
        }
    }

    /// Adds `factor · (u vᵀ + v uᵀ)` to the Hessian.
    pub fn add_product(
        &mut self,
        m: &mut Machine,
        factor: Reg,
        u: &[(u32, Reg)],
        v: &[(u32, Reg)],
    ) {
        let position = m.position();
        for &(i, ui) in u {
            let scaled = if ui == ONE { factor } else { m.calc(Op::Mul, factor, ui) };
            for &(j, vj) in v {
                for _ in 0..if i == j { 2 } else { 1 } {
                    self.second.add(m, (i.min(j), i.max(j)), scaled, vj);
                }
            }
            m.release(position);
        }
    }
}
