//! The `unsalt` program: the window and the command line.

fn main() -> std::process::ExitCode {
    unsalt::run_program()
}
