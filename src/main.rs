fn main() -> std::process::ExitCode {
    abalo::run(std::env::args_os())
}
