//! The `lore` command.

fn main() -> std::process::ExitCode {
    lore::run_command_line()
}
