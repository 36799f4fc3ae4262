fn main() -> std::process::ExitCode {
    phasecheck::internals::main()
}
