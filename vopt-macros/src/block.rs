//! Writes the schedule of a block as the core's `Block`.

use vopt_graph::{Block, Literal, Order, Places, Step};

/// The most operations in one block, derivatives included.
pub const MAX_STEPS: usize = 50_000;
/// The most calls in one generated function. The compiler's time grows faster than their number.
const CHUNK: usize = 500;

/// The expression for the core's `Literal`.
pub fn literal(literal: &Literal) -> String {
    let variant = match literal {
        Literal::Exact(bits) => match f64::from_bits(*bits) {
            f64::INFINITY => "Exact(<f64>::INFINITY)".into(),
            f64::NEG_INFINITY => "Exact(<f64>::NEG_INFINITY)".into(),
            value => format!("Exact({value:?})"),
        },
        Literal::Decimal(text) => format!("Decimal({text:?})"),
        Literal::Named(name) => format!("Named(__rt::Constant::{name})"),
        Literal::Undefined => "Undefined".into(),
        Literal::Between(..) => unreachable!("Rust spells no interval"),
    };
    format!("__rt::Literal::{variant}")
}

fn call(step: &Step) -> String {
    let (method, op, registers) = match step {
        Step::Value(op, registers) => ("value", Some(op), &registers[..]),
        Step::Derived(op, registers) => ("derived", Some(op), &registers[..]),
        Step::SinCos(registers) => ("sin_cos", None, &registers[..]),
        Step::Branch(registers) => ("branch", None, &registers[..]),
        Step::Pick(registers) => ("pick", None, &registers[..]),
        Step::Reverse(op, registers) => ("reverse", Some(op), &registers[..]),
        Step::ReverseBranch(registers) => ("reverse_branch", None, &registers[..]),
        Step::Secant(..) => unreachable!("slopes are scheduled only when they are asked for"),
    };
    let op = op.map(|op| format!("__Op::{}", op.name()));
    let arguments: Vec<_> = op.into_iter().chain(registers.iter().map(u32::to_string)).collect();
    format!("__f.{method}({});", arguments.join(","))
}

/// A function of a frame that takes these steps.
fn function(steps: &[Step]) -> String {
    let body = |steps: &[Step]| steps.iter().map(call).collect::<String>();
    if steps.len() <= CHUNK {
        return format!("|__f| {{ {} }}", body(steps));
    }
    let part = |steps| {
        let body = body(steps);
        format!("{{ #[inline(never)] fn part(__f: &mut __rt::Frame<'_>) {{ {body} }} part(__f); }}")
    };
    format!("|__f| {{ {} }}", steps.chunks(CHUNK).map(part).collect::<String>())
}

fn output(Places { value, first, second, .. }: &Places) -> String {
    format!("__rt::Output {{ value: {value}, first: &{first:?}, second: &{second:?} }}")
}

/// The expression for a block, or `None` if it is too large.
pub fn emit(block: &Block) -> Option<String> {
    let schedule = block.schedule(Order::Hessian, MAX_STEPS)?;
    Some(format!(
        "__rt::Block {{ registers: {}, inputs: {}, data: &{:?}, literals: &[{}], outputs: &[{}], \
         scales: {}, value: {}, first: {}, second: {}, reverse: {}, reverse_first: {} }}",
        schedule.registers,
        schedule.inputs,
        schedule.data,
        schedule.literals.iter().map(literal).collect::<Vec<_>>().join(","),
        schedule.outputs.iter().map(output).collect::<Vec<_>>().join(","),
        schedule.scales,
        function(&schedule.value),
        function(&schedule.first),
        function(&schedule.second),
        function(&schedule.reverse),
        function(&schedule.reverse_first),
    ))
}
