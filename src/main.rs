use include_dir::include_dir;
use phasecheck::internals::{self, Archive};

/// It stands here and not in the library, so that a renewed record or golden recompiles no solver.
static ARCHIVE: Archive = Archive {
    goldens: include_dir!("$CARGO_MANIFEST_DIR/golden/quick"),
    records: include_dir!("$CARGO_MANIFEST_DIR/golden/paper"),
};

fn main() -> std::process::ExitCode {
    internals::main(std::env::args_os().collect(), &ARCHIVE).into()
}
