//! What is refused at compile time, and the words that it is refused with.

// trybuild does not pass on the compiler flag that inari needs.
#[cfg(not(feature = "inari"))]
#[test]
fn compile_errors_point_at_the_users_tokens() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
