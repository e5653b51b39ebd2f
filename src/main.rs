//! The `pgraph` command.

fn main() -> std::process::ExitCode {
    pgraph::cli::main()
}
