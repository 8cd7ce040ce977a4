//! The ten lines of counts at the start of an `.nl` file.

use std::ops::Range;

use super::input::{Encoding, Input};
use crate::error::Fault;
use crate::files::MOST;

pub struct Header {
    /// AMPL's options, which the solution file must repeat.
    pub options: Vec<i64>,
    /// A tolerance that follows the options if the second of them is 3.
    pub bound_tolerance: Option<f64>,
    pub variables: usize,
    pub constraints: usize,
    pub objectives: usize,
    pub(super) logical_constraints: usize,
    pub(super) defined_variables: usize,
    /// The entries in all `J` segments, and in all `G` segments.
    pub(super) nonzeros: [usize; 2],
    integers: [Range<usize>; 4],
    binaries: Range<usize>,
}

/// One line of counts. Older writers leave out those after the first `required`.
fn counts<const N: usize>(input: &mut Input<'_>, required: usize) -> Result<[usize; N], Fault> {
    let mut counts = [0; N];
    input.is_over();
    for (place, count) in counts.iter_mut().enumerate() {
        if place < required || !input.line_is_over() {
            // No file can back a larger count, and sums of these do not overflow.
            *count = input.count()?.min(usize::MAX / 16);
        }
    }
    input.end_line();
    Ok(counts)
}

impl Header {
    /// Reads the header, and sets `input` to the encoding of what follows.
    pub(super) fn read(input: &mut Input<'_>) -> Result<Self, Fault> {
        let binary = input.letter()? == 'b';
        let mut options = Vec::new();
        let count = if input.line_is_over() { 0 } else { input.count()? };
        while options.len() < count && !input.line_is_over() {
            options.push(input.integer()?);
        }
        let has_tolerance = options.get(1) == Some(&3) && !input.line_is_over();
        let bound_tolerance = has_tolerance.then(|| input.number()).transpose()?;
        input.end_line();

        let [variables, constraints, objectives, _, _, logical_constraints] = counts(input, 3)?;
        let sizes = [
            (variables, "variables"),
            (constraints + logical_constraints, "constraints"),
            (objectives, "objectives"),
        ];
        sizes.into_iter().try_for_each(|(count, things)| check_size(input, count, things))?;
        counts::<2>(input, 2)?;
        counts::<2>(input, 2)?;
        let [in_constraints, in_objectives, in_both] = counts(input, 2)?;
        let [_, _, arithmetic] = counts(input, 2)?;
        let [binaries, linear, of_both, of_constraints, of_objectives] = counts(input, 2)?;

        // The variables come in blocks: nonlinear in both, in constraints alone, in objectives alone,
        // and linear. Each block ends with its integers.
        let nonlinear = in_constraints.max(in_objectives);
        let blocks = [
            (0, in_both, of_both),
            (in_both, in_constraints, of_constraints),
            (in_constraints, nonlinear, of_objectives),
            (nonlinear, variables, binaries + linear),
        ];
        if blocks
            .iter()
            .any(|&(from, to, count)| count > 0 && (from + count > to || to > variables))
        {
            return Err(input.fault("these integer variables do not fit the header's other counts"));
        }
        let nonzeros = counts(input, 2)?;
        counts::<2>(input, 2)?;
        let defined_variables = counts::<5>(input, 3)?.iter().sum();
        check_size(input, defined_variables, "defined variables")?;
        if binary {
            if arithmetic > 2 {
                return Err(input.lacks("binary files whose numbers are not IEEE doubles"));
            }
            input.encoding = Encoding::Binary { big_endian: arithmetic == 2 };
        }
        Ok(Self {
            options,
            bound_tolerance,
            variables,
            constraints,
            objectives,
            logical_constraints,
            defined_variables,
            nonzeros,
            integers: blocks.map(|(_, to, count)| to - count..to),
            binaries: variables - linear - binaries..variables - linear,
        })
    }

    pub(super) fn is_integer(&self, variable: usize) -> bool {
        self.integers.iter().any(|block| block.contains(&variable))
    }

    pub(super) fn is_binary(&self, variable: usize) -> bool {
        self.binaries.contains(&variable)
    }
}

/// Refuses a count before anything is allocated for it. Each thing takes at least a byte.
fn check_size(input: &Input<'_>, count: usize, things: &str) -> Result<(), Fault> {
    if count > MOST {
        Err(input.fault(format!("the header claims {count} {things}, and the limit is {MOST}")))
    } else if count > input.remaining() {
        Err(input.fault(format!("the file is too short for the {count} {things} that it claims")))
    } else {
        Ok(())
    }
}
