//! A value with its sparse derivatives, and the chain rule that joins blocks.

use nalgebra::{DMatrix, DVector};

use crate::Interval;
use crate::kernels::Op;
use crate::machine::{Machine, ONE, Reg, ZERO};

/// So many new entries are merged in at once, since each insertion alone moves all that follow it.
const MANY: usize = 1000;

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

    /// Gives each of the keys an entry, which is zero if it is new.
    #[cold]
    fn make_room(&mut self, m: &mut Machine, keys: impl Iterator<Item = K>) {
        let mut keys: Vec<_> = keys.filter(|&key| self.find(key).is_err()).collect();
        keys.sort();
        keys.dedup();
        self.0.extend(keys.into_iter().map(|key| {
            let zero = m.allocate();
            m.set(Op::Identity, zero, ZERO, ZERO);
            (key, zero)
        }));
        // This sort merges two runs in linear time.
        self.0.sort_by_key(|entry| entry.0);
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

    /// Makes it the zero function.
    pub fn clear(&mut self, m: &mut Machine) {
        m.set(Op::Identity, self.value, ZERO, ZERO);
        self.first.clear(m);
        self.second.clear(m);
    }

    /// Adds `factor` times the derivatives of `other`.
    pub fn add_scaled(&mut self, m: &mut Machine, other: &Self, factor: Reg) {
        other.first.entries().iter().for_each(|&(key, by)| self.first.add(m, key, factor, by));
        if other.second.entries().len().min(self.second.entries().len()) > MANY {
            self.second.make_room(m, other.second.entries().iter().map(|entry| entry.0));
        }
        other.second.entries().iter().for_each(|&(key, by)| self.second.add(m, key, factor, by));
    }

    /// Those of the value and the derivatives.
    pub fn registers(&self) -> impl Iterator<Item = Reg> {
        let (first, second) = (self.first.entries().iter(), self.second.entries().iter());
        [self.value]
            .into_iter()
            .chain(first.map(|entry| entry.1))
            .chain(second.map(|entry| entry.1))
    }

    /// One lane's gradient by the first `count` variables.
    pub fn gradient(&self, m: &Machine, lane: usize, count: usize) -> DVector<Interval> {
        DVector::from_fn(count, |i, _| m.get(self.first.get(i as u32), lane))
    }

    pub fn hessian(&self, m: &Machine, lane: usize, count: usize) -> DMatrix<Interval> {
        let mut matrix = DMatrix::from_element(count, count, Interval::ZERO);
        for &((i, j), reg) in self.second.entries() {
            let (i, j, entry) = (i as usize, j as usize, m.get(reg, lane));
            (matrix[(i, j)], matrix[(j, i)]) = (entry, entry);
        }
        matrix
    }

    #[inline]
    fn make_room_for_products(&mut self, m: &mut Machine, u: &[(u32, Reg)], v: &[(u32, Reg)]) {
        if u.len() * v.len() > MANY && self.second.entries().len() > MANY {
            let keys =
                u.iter().flat_map(|&(i, _)| v.iter().map(move |&(j, _)| (i.min(j), i.max(j))));
            self.second.make_room(m, keys);
        }
    }

    /// Adds `factor · u uᵀ` to the Hessian. Squares keep the diagonal's sign.
    pub fn add_square(&mut self, m: &mut Machine, factor: Reg, u: &[(u32, Reg)]) {
        self.make_room_for_products(m, u, u);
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
        self.make_room_for_products(m, u, v);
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
