//! What a driver calls.

use std::cell::{Cell, RefCell, RefMut};

use super::{Block, Callee, Equations, Handle, IDENTITY, Literal, Real, Role, Whole};
use crate::Error;

/// Takes the blocks of a driver as it runs.
pub(crate) trait Sink {
    /// Fills in one result for each output of the block.
    fn run(&mut self, callee: Callee, inputs: &[&Real], outputs: &mut [Real]);
    /// A new sum of no terms.
    fn open(&mut self) -> Real;
    /// Adds the block's one output to a sum that nothing has read yet.
    fn add(&mut self, sum: &Real, callee: Callee, inputs: &[&Real]);
    fn output(&mut self, role: Role, value: &Real);
}

/// A sum that still takes terms.
pub struct Sum(Real);

impl Sum {
    /// Its value.
    pub fn close(self) -> Real {
        self.0
    }
}

/// A driver's link to the core.
pub struct Context<'a> {
    sink: RefCell<&'a mut dyn Sink>,
    fault: Cell<Option<Error>>,
    /// Whether the running code is on a side of a branch on the variables.
    guarded: Cell<bool>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(sink: &'a mut dyn Sink) -> Self {
        Self { sink: RefCell::new(sink), fault: Cell::new(None), guarded: Cell::new(false) }
    }

    pub(crate) fn finish(self) -> Result<(), Error> {
        self.fault.into_inner().map_or(Ok(()), Err)
    }

    /// Evaluates a block with `N` outputs.
    pub fn run<const N: usize>(&self, block: &'static Block, inputs: &[&Real]) -> [Real; N] {
        let mut outputs = [const { Real::literal(&Literal::Undefined) }; N];
        self.sink().run(Callee::Generated(block), inputs, &mut outputs);
        outputs
    }

    pub(crate) fn sink(&self) -> RefMut<'_, &'a mut dyn Sink> {
        self.sink.borrow_mut()
    }

    /// Begins a sum.
    pub fn sum(&self) -> Sum {
        Sum(self.sink.borrow_mut().open())
    }

    /// Adds a block's one output to a sum.
    pub fn add(&self, sum: &Sum, block: &'static Block, inputs: &[&Real]) {
        self.sink.borrow_mut().add(&sum.0, Callee::Generated(block), inputs);
    }

    /// Adds a finished value to a sum.
    pub fn add_value(&self, sum: &Sum, value: &Real) {
        self.add(sum, &IDENTITY, &[value]);
    }

    /// Hands over the objective or a constraint.
    pub fn output(&self, role: Role, value: &Real) {
        if self.guarded.get() {
            self.unsupported(
                "a function with `subject_to!` is called under a condition on the variables, or in \
                 an iterator that may drop items; call it before the `if`, or in a `for` loop",
            );
        }
        self.sink.borrow_mut().output(role, value);
    }

    /// Hands over the equations of a system.
    pub fn equations(&self, values: &impl Equations) {
        values.each(&mut |value| self.output(Role::Equality, value));
    }

    /// A const generic of a helper that no argument's length gives.
    pub fn generic(&self, spelled: &[i128], index: usize) -> i128 {
        *spelled
            .get(index)
            .expect("vopt must see a helper's const generics; write `helper::<N>(..)`")
    }

    /// Checks a helper's `#[param]`s, given a bit for each one that depends on the variables.
    pub fn check_data(&self, varying: u64) {
        if varying != 0 {
            self.unsupported(
                "a `#[param]` of a helper is given a value that depends on the variables; \
                 remove the `#[param]`",
            );
        }
    }

    /// Checks that a helper's name means the function whose driver is called.
    #[inline]
    pub fn check_callee(&self, is_same: bool) {
        if !is_same {
            self.unsupported(
                "a function without `#[function]` is called, and hides an imported one of its \
                 name; mark it, or rename it",
            );
        }
    }

    /// An operation on integers, whose result must be the one that it has on `wide` ones.
    #[inline]
    pub fn exactly<A: Whole, B: Whole, R: Whole>(
        &self,
        a: A,
        b: B,
        operation: impl FnOnce(A, B) -> R,
        wide: impl FnOnce(i128, i128) -> i128,
    ) -> R {
        let (exact, result) = (wide(a.wide(), b.wide()), operation(a, b));
        if result.wide() != exact {
            self.unsupported(
                "arithmetic on integers overflows; give a literal its type, such as `1u64`, or \
                 use a `wrapping_` method",
            );
        }
        result
    }

    /// Checks that a result of the macro's own arithmetic fits the type of `wrapped`.
    #[inline]
    pub fn fits(&self, wrapped: impl Whole, exact: u64) {
        self.exactly(wrapped, exact, |wrapped, _| wrapped, |_, exact| exact);
    }

    /// Checks that a vector whose length is inferred takes all of a slice.
    pub fn takes_all(&self, length: usize, given: usize) {
        if length != given {
            self.unsupported(
                "vopt must see the length of a vector that is made from a slice; write \
                 `SVector::<f64, N>::from_column_slice`",
            );
        }
    }

    /// Checks two arrays that are combined element by element.
    pub fn same_length(&self, first: usize, second: usize) {
        assert_eq!(first, second, "arrays that are combined or chosen between differ in length");
    }

    /// Checks a matrix that is taken for a vector.
    pub fn one_column(&self, columns: usize) {
        if columns != 1 {
            self.unsupported("a row or a matrix stands for a column vector; transpose it");
        }
    }

    /// Checks a field that both sides of a branch on the variables give.
    pub fn same_integer(&self, first: impl Whole, second: impl Whole) {
        if first.wide() != second.wide() {
            self.unsupported(
                "an integer in a struct or an `Option` depends on the variables; make it an `f64`",
            );
        }
    }

    /// Checks an array whose length the macro has read from a type.
    #[inline]
    pub fn sized<'e, T>(&self, elements: &'e [T], length: usize) -> &'e [T] {
        if elements.len() != length {
            self.unsupported("vopt has guessed a length wrongly; name the value's type in a `let`");
        }
        elements
    }

    /// Calls a helper on a side of a branch on the variables, where both sides always run.
    pub fn guarded<T>(&self, call: impl FnOnce() -> T) -> T {
        let before = self.guarded.replace(true);
        let result = call();
        self.guarded.set(before);
        result
    }

    /// Checks data that only a comparison reads.
    #[allow(clippy::eq_op)]
    pub fn compared<'v, T: PartialEq + ?Sized>(&self, value: &'v T) -> &'v T {
        if value != value {
            self.fault.set(Some(Error::NanParameter));
        }
        value
    }

    /// The double that the plain function has for data or a literal.
    pub fn plain(&self, value: &Real) -> f64 {
        match value.0 {
            Handle::Double(x) | Handle::Literal(&Literal::Exact(x)) => x,
            Handle::Literal(Literal::Decimal(text)) => text.parse().unwrap_or(f64::NAN),
            Handle::Literal(&Literal::Named(constant)) | Handle::Maybe(constant) => {
                constant.doubles().0
            }
            _ => {
                self.unsupported(
                    "an index, a length or the end of a loop comes from a computed `f64`, of \
                     which vopt has only an enclosure; compute it outside, and pass a `#[param]`",
                );
                0.0
            }
        }
    }

    /// Makes the search fail before it starts.
    pub fn unsupported(&self, reason: &'static str) {
        self.fault.set(Some(Error::Unsupported { reason }));
    }
}
