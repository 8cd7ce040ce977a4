//! The program `vopt`.

fn main() -> std::process::ExitCode {
    vopt_cli::run(std::env::args_os()).into()
}
