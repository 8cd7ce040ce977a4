//! Krawczyk's operator at any precision.

use rug::Float;

use super::equations::Equations;
use super::range::Range;

/// c − Y·F(c) + (I − Y·F′(X))·(X − c), for the middle c of X and a matrix Y near F′(c)⁻¹.
///
/// It holds every zero in X. If it lies strictly inside X, there is exactly one. `None` if F is not
/// proven smooth on X, or no Y is found.
pub(super) fn krawczyk(equations: &Equations<'_>, x: &[Range], bits: u32) -> Option<Vec<Range>> {
    // The width of X blurs the Jacobian, so more bits than X has would add nothing.
    let jacobian = equations.linearize(x, x[0].bits(), true)?.jacobian;
    let centre: Vec<_> = x.iter().map(|x| Range::point(x.with_bits(bits).mid())).collect();
    let residual = equations.linearize(&centre, bits, false)?.values;
    let offsets: Vec<_> = x.iter().zip(&centre).map(|(x, c)| x - c).collect();
    let image = inverse(&jacobian)?.into_iter().enumerate().map(|(i, y)| {
        let y: Vec<_> = y.into_iter().map(Range::point).collect();
        let spread = (0..x.len()).map(|j| {
            let identity = Range::double(f64::from(i == j), bits);
            &identity - &dot(&y, jacobian.iter().map(|row| &row[j]))
        });
        let step = &dot(&offsets, &spread.collect::<Vec<_>>()) - &dot(&y, &residual);
        &centre[i] + &step
    });
    Some(image.collect())
}

fn dot<'a>(a: &[Range], b: impl IntoIterator<Item = &'a Range>) -> Range {
    let products = a.iter().zip(b).map(|(a, b)| a * b);
    products.reduce(|sum, product| &sum + &product).expect("there is an unknown")
}

/// A finite matrix near the inverse of the middle, by Gauss–Jordan elimination. No bound rests on
/// how near it is.
fn inverse(matrix: &[Vec<Range>]) -> Option<Vec<Vec<Float>>> {
    let n = matrix.len();
    let augmented = matrix.iter().enumerate().map(|(i, row)| {
        let identity = (0..n).map(|j| Float::with_val(row[j].bits(), u8::from(i == j)));
        row.iter().map(Range::mid).chain(identity).collect()
    });
    let mut rows: Vec<Vec<Float>> = augmented.collect();
    for k in 0..n {
        let best = (k..n).max_by(|&i, &j| rows[i][k].as_abs().total_cmp(&rows[j][k].as_abs()))?;
        rows.swap(k, best);
        let pivot: Vec<_> = rows[k].iter().map(|entry| entry.clone() / &rows[k][k]).collect();
        for row in &mut rows {
            let factor = row[k].clone();
            row.iter_mut().zip(&pivot).for_each(|(entry, by)| *entry -= &factor * by);
        }
        rows[k] = pivot;
    }
    let inverse: Vec<_> = rows.into_iter().map(|mut row| row.split_off(n)).collect();
    inverse.iter().flatten().all(Float::is_finite).then_some(inverse)
}
