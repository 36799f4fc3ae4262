use include_dir::include_dir;
use phasecheck::internals::{self, Archive};

/// The archive is in the program and not in the library, so that renewing a record or a golden recompiles no solver.
static ARCHIVE: Archive = Archive {
    goldens: include_dir!("$CARGO_MANIFEST_DIR/golden/quick"),
    records: include_dir!("$CARGO_MANIFEST_DIR/golden/paper"),
};

fn main() -> std::process::ExitCode {
    internals::main(std::env::args_os().collect(), &ARCHIVE).into()
}
