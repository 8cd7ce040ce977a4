//! What is refused at compile time, and the words that it is refused with.

#[test]
fn refusals_point_at_the_users_tokens() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
