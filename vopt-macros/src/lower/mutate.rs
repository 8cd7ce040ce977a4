//! The methods that change an array in place.

use syn::ExprMethodCall;

use super::Lowering;
use super::assign::Step;
use super::method::array_class;
use super::sites::site;
use super::value::Value;

pub const MUTATING: &str = "push iter_mut swap fill sort_by sort_unstable_by copy_from_slice";

impl Lowering<'_> {
    pub(super) fn mutating_method(&mut self, call: &ExprMethodCall, name: &str) -> Value {
        let place = self.target(&call.receiver);
        let arguments = match call.args.first() {
            Some(compare) if name.starts_with("sort") => vec![self.callable(compare)],
            _ => self.all(&call.args),
        };
        let place = place.filter(|place| self.may_borrow(place, &call.receiver));
        self.span = call.method.span();
        self.claim_method(site(&call.attrs), array_class(name));
        let Some(place) = place.filter(|_| !arguments.iter().any(Value::is_refused)) else {
            return Value::Refused;
        };
        match (name, &arguments[..]) {
            ("push", [value]) => self.push(&place, value.clone()),
            ("swap", [i, j]) => {
                let places = [i, j].map(|at| place.then(Step::Index(self.settle(at.clone()))));
                self.swap(places.each_ref());
            }
            ("sort_by" | "sort_unstable_by", [compare]) => {
                let items = self.read_place(&place);
                let sorted = self.sorted(items, compare, name == "sort_by");
                self.write(&place, sorted);
            }
            ("copy_from_slice", [source]) => {
                let both = vec![self.read_place(&place), self.referent(source.clone())];
                let copy = self.elementwise(both, Value::builtin(|_, mut pair| pair.remove(1)));
                let copy = self.settle(copy);
                self.write(&place, copy);
            }
            ("fill", [value]) => {
                let whole = self.read_place(&place);
                let length = self.length_of(whole);
                let value = self.settle(value.clone());
                let filled = self.repeated(value, length);
                self.write(&place, filled);
            }
            _ => {
                return self
                    .iterator(Value::Place(place.into()))
                    .map_or(Value::Refused, |iter| Value::Iter(iter.into()));
            }
        }
        Value::unit()
    }
}
