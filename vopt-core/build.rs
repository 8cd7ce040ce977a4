//! Tells the crate whether it is compiled without optimization, and names the targets that need code
//! of their own.

fn main() {
    let is = |name: &str, value: &str| {
        std::env::var(name).is_ok_and(|values| values.split(',').any(|own| own == value))
    };
    let has_neon = is("CARGO_CFG_TARGET_ARCH", "aarch64")
        && is("CARGO_CFG_TARGET_FEATURE", "neon")
        && is("CARGO_CFG_TARGET_ENDIAN", "little");
    let lacks_clock = is("CARGO_CFG_TARGET_FAMILY", "wasm") && is("CARGO_CFG_TARGET_OS", "unknown");
    println!("cargo::rerun-if-changed=build.rs");
    for (name, holds) in
        [("unoptimized", is("OPT_LEVEL", "0")), ("neon", has_neon), ("no_clock", lacks_clock)]
    {
        println!("cargo::rustc-check-cfg=cfg({name})");
        if holds {
            println!("cargo::rustc-cfg={name}");
        }
    }
}
