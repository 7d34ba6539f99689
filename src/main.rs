//! The `batchline` command.

fn main() -> std::process::ExitCode {
    batchline::run()
}
