//! Comparisons of numbers, and what takes them: `min_by`, `max_by` and `sort_by`.

use vopt_graph::{Node, Op};

use super::Lowering;
use super::sites::Site;
use super::value::Value;
use super::witness::Claim;
use crate::tag::Tag;

impl Lowering<'_> {
    /// `a.total_cmp(&b)` or `a.partial_cmp(&b)`, on numbers.
    pub(super) fn comparison(&mut self, name: &str, at: Site, sides: [Value; 2]) -> Value {
        self.claim(at, Claim::Method(if name == "total_cmp" { "Referring" } else { "Cloning" }));
        let order =
            Value::Record(Tag::Ordering, sides.map(|side| Value::Number(self.number(side))).into());
        if name == "total_cmp" { order } else { Value::Present(order.into()) }
    }

    /// An array in order, by exchanging neighbours. That keeps equal items as they are.
    pub(super) fn sorted(&mut self, array: Value, compare: &Value, is_stable: bool) -> Value {
        let compare = compare.clone();
        let exchange = Value::builtin(move |this, pair| {
            let pair = [pair[0].clone(), pair[1].clone()];
            let ordered =
                [true, false].map(|is_least| this.extreme(is_least, &compare, pair.clone()));
            let are_keys = match &ordered[1] {
                Value::Number(own) => matches!(this.graph.node(own.node), Node::Apply(Op::Max, ..)),
                _ => false,
            };
            if !is_stable && !are_keys {
                return this
                    .refuse_here("this leaves the order of equal keys open; write `sort_by`");
            }
            Value::Tuple(ordered.into())
        });
        let text = "|mut items, exchange| {
            for round in 0..items.len() {
                for k in (1 + round % 2..items.len()).step_by(2) {
                    (items[k - 1], items[k]) = exchange(items[k - 1], items[k]);
                }
            }
            items
        }";
        let sorted =
            self.formula(text, vec![array.into_array(), exchange]).unwrap_or(Value::Refused);
        self.settle(sorted)
    }

    /// A step of `min_by` or `max_by`. Of equal items, Rust keeps the first least and the last
    /// greatest.
    pub(super) fn extreme(
        &mut self,
        is_least: bool,
        compare: &Value,
        [best, next]: [Value; 2],
    ) -> Value {
        let keys = match self.speculatively(|this| {
            this.call_on_items(compare, vec![best.clone().borrowed(), next.clone().borrowed()])
        }) {
            Value::Record(Tag::Ordering, keys) => keys,
            Value::Refused => return Value::Refused,
            _ => {
                return self.refuse_here(
                    "vopt needs `total_cmp`, or `partial_cmp` with `unwrap`, to compare items",
                );
            }
        };
        let [first, second] = [0, 1].map(|k| self.number(keys[k].clone()).node);
        // Between numbers themselves there is a kink, where a choice would have a jump.
        if let (Value::Number(a), Value::Number(b)) = (&best, &next)
            && (a.node, b.node) == (first, second)
        {
            return Value::number(self.graph.binary(
                if is_least { Op::Min } else { Op::Max },
                first,
                second,
            ));
        }
        let is_greater = self.operate(syn::parse_quote!(>), keys[0].clone(), keys[1].clone());
        let (yes, no) = if is_least { (next, best) } else { (best, next) };
        self.choose(is_greater, &|_| yes.clone(), &|_| no.clone())
    }
}
