//! Writes a convex or concave quadratic form as a sum of squares, whose tangents then bound it.
//!
//! The factorization Q ≈ Σ dₖ lₖ lₖᵀ is done in plain doubles. What it misses, E = Q − Σ dₖ lₖ lₖᵀ,
//! is enclosed, and |xᵢ xⱼ| ≤ (xᵢ² + xⱼ²)/2 moves its cross terms to the squares xᵢ², as an
//! uncertainty in their factors.

use nalgebra::DMatrix;

use super::build::{Builder, Side};
use super::lifted::{Index, Node, Sum};
use super::outward::{mul, scale, sub};
use super::polynomial::{Monomial, Polynomial};
use crate::Interval;

/// The most nodes of one form.
const MAX_SIZE: usize = 300;
/// With more products than this, the squares take their place even where both bounds matter.
const MAX_PRODUCTS: usize = 120;

fn pair(monomial: &Monomial) -> Option<(Index, Index)> {
    match monomial[..] {
        [(a, 2)] => Some((a, a)),
        [(a, 1), (b, 1)] => Some((a, b)),
        _ => None,
    }
}

/// The dₖ and lₖ of a matrix that seems positive semidefinite, once `margin` is off its diagonal.
fn factor(mut matrix: DMatrix<f64>, margin: f64) -> Option<Vec<(f64, Vec<f64>)>> {
    let (size, diagonal) = (matrix.nrows(), matrix.diagonal());
    (0..size).for_each(|i| matrix[(i, i)] *= 1.0 - margin);
    let mut squares = Vec::new();
    for _ in 0..size {
        let share = |i: usize| matrix[(i, i)] / diagonal[i];
        let pivot = (0..size).max_by(|&a, &b| matrix[(a, a)].total_cmp(&matrix[(b, b)]))?;
        if share(pivot) < 1e-11 {
            break;
        }
        let (weight, line) =
            (matrix[(pivot, pivot)], matrix.column(pivot) / matrix[(pivot, pivot)]);
        matrix.ger(-weight, &line, &line, 1.0);
        matrix.row_mut(pivot).fill(0.0);
        matrix.column_mut(pivot).fill(0.0);
        squares.push((weight, line.as_slice().to_vec()));
    }
    let allowed = if margin > 0.0 { 1e-2 * margin } else { 1e-9 };
    let small =
        |k: usize| matrix[k].abs() <= allowed * (diagonal[k % size] * diagonal[k / size]).sqrt();
    (0..size * size).all(small).then_some(squares)
}

impl Builder {
    /// The same function as some quadratic `terms` in `nodes`, and whether it is convex. `None` unless
    /// it seems convex or concave.
    fn squares(
        &mut self,
        nodes: &[Index],
        terms: &[(Monomial, Interval)],
    ) -> Option<(Polynomial, bool)> {
        let mut exact = DMatrix::from_element(nodes.len(), nodes.len(), Interval::ZERO);
        for (monomial, factor) in terms {
            let [i, j] = <[Index; 2]>::from(pair(monomial)?)
                .map(|node| nodes.partition_point(|&other| other < node));
            let entry = if i == j { *factor } else { scale(0.5, *factor) };
            (exact[(i, j)], exact[(j, i)]) = (entry, entry);
        }
        let sign = exact[0].mid().signum();
        let matrix = exact.map(|entry| sign * entry.mid());
        (exact.iter().all(|entry| entry.mag() < 1e100) && matrix.diagonal().min() > 1e-100)
            .then_some(())?;
        // With a margin, the squares of the nodes keep factors of one sign, which bounds a form on ℝⁿ.
        let squares = factor(matrix.clone(), 1e-12).or_else(|| factor(matrix, 0.0))?;
        let mut result = Polynomial::default();
        for (weight, line) in squares {
            let used = || line.iter().copied().enumerate().filter(|entry| entry.1 != 0.0);
            for (i, first) in used() {
                let part = scale(sign * weight, Interval::point(first));
                used().for_each(|(j, second)| {
                    exact[(i, j)] = sub(exact[(i, j)], mul(part, Interval::point(second)))
                });
            }
            let linear = Polynomial(
                used()
                    .map(|(i, factor)| {
                        ([(nodes[i], 1)].into_iter().collect(), Interval::point(factor))
                    })
                    .collect(),
            );
            let base = match self.sum(linear) {
                Sum { terms, constant }
                    if terms.len() == 1
                        && terms[0].1 == Interval::ONE
                        && constant == Interval::ZERO =>
                {
                    terms[0].0
                }
                sum => self.intern(Node::Sum(sum)),
            };
            result.0.push(([(base, 2)].into_iter().collect(), Interval::point(sign * weight)));
        }
        for (i, &node) in nodes.iter().enumerate() {
            let others = (0..nodes.len())
                .filter(|&j| j != i)
                .map(|j| exact[(i, j)].abs().max(exact[(j, i)].abs()));
            let spread = others.sum::<Interval>().sup();
            result.0.push((
                [(node, 2)].into_iter().collect(),
                exact[(i, i)] + Interval::raw(-spread, spread),
            ));
        }
        Some((result, sign > 0.0))
    }

    /// Treats each group of products that share nodes, in a polynomial that is tidy.
    pub(super) fn with_squares_completed(
        &mut self,
        polynomial: Polynomial,
        side: Side,
    ) -> Polynomial {
        let products: Vec<_> = polynomial
            .0
            .iter()
            .filter_map(|term| pair(&term.0))
            .filter(|pair| pair.0 != pair.1)
            .collect();
        if products.is_empty() {
            return polynomial;
        }
        let mut nodes: Vec<_> = products.iter().flat_map(|pair| [pair.0, pair.1]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let mut parents: Vec<_> = (0..nodes.len()).collect();
        let root = |parents: &mut [usize], node: Index| {
            let mut place = nodes.binary_search(&node).ok()?;
            while parents[place] != place {
                parents[place] = parents[parents[place]];
                place = parents[place];
            }
            Some(place)
        };
        for &(a, b) in &products {
            if let (Some(a), Some(b)) = (root(&mut parents, a), root(&mut parents, b)) {
                parents[a.max(b)] = a.min(b);
            }
        }
        let (mut groups, mut rest) =
            (vec![(Vec::new(), Polynomial::default()); nodes.len()], Polynomial::default());
        nodes
            .iter()
            .for_each(|&node| groups[root(&mut parents, node).expect("it is listed")].0.push(node));
        for term in polynomial.0 {
            match pair(&term.0).and_then(|pair| root(&mut parents, pair.0)) {
                Some(group) => groups[group].1.0.push(term),
                None => rest.0.push(term),
            }
        }
        for (nodes, form) in groups.into_iter().filter(|group| !group.0.is_empty()) {
            let has_all_squares =
                form.0.iter().filter(|term| term.0.len() == 1).count() == nodes.len();
            let squares =
                (has_all_squares && nodes.len() <= MAX_SIZE).then(|| self.squares(&nodes, &form.0));
            rest = rest.plus(match (squares.flatten(), side) {
                (None, _) | (Some((_, false)), Side::Low) => form,
                (Some((squares, _)), _) if side == Side::Low || form.0.len() > MAX_PRODUCTS => {
                    squares
                }
                (Some((squares, _)), _) => {
                    self.constrain(form.clone().minus(squares), Interval::ZERO);
                    form
                }
            });
        }
        rest.tidy()
    }
}
