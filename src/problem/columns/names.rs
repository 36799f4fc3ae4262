//! What a column's name says about it.

/// The usual names of a resolution, from the most telling to the least.
pub const SPACINGS: [&str; 3] = ["h", "dx", "dt"];
pub const COUNTS: [&str; 5] = ["cells", "n", "nx", "elements", "points"];
/// These serve if none of the usual ones varies.
const OTHER_SPACINGS: &str = "hmax h_max max_h hmin h_min min_h spacing mesh_spacing grid_spacing cell_size element_size \
    delta_x deltax d_x delta_t deltat d_t time_step timestep step_size stepsize";
const OTHER_COUNTS: &str = "ncells n_cells ncell num_cells active_cells number_of_cells number_of_active_cells nelem \
    nelems n_elements nelements num_elements number_of_elements nel ne nx1 mx n_x npoints n_points grid_points nodes \
    1_h h_1 nt n_t nsteps n_steps steps time_steps dofs dof ndofs ndof n_dofs num_dofs unknowns degrees_of_freedom";
/// Counts if they are whole, and otherwise spacings.
const SIZES: &str = "size mesh_size grid_size resolution res step mesh grid";
const ERROR_WORDS: &str = "err errs l1 l2 linf linfty linfinity loo lmax h1 hdiv hcurl rms rmse mae mse abserr relerr \
    maxerr el1 el2 eh1 einf errl1 errl2 errh1 errlinf errinf l1err l2err h1err linferr l1norm l2norm h1norm linfnorm";
const RATE_WORDS: &str = "order orders rate rates eoc ratio ooc roc noc cvg";
const COUNTER_WORDS: &str = "cycle cycles ncycle dof dofs ndof ndofs unknowns freedom iteration iterations iter iters its \
    niter nit steps nsteps evaluations evals nfev seconds secs cpu cputime runtime walltime elapsed memory nnz threads \
    ranks unnamed";
const COUNTERS: &str = "time wall_time run_time solve_time solver_time setup_time total_time assembly_time level levels lvl \
    ref refinement refinements refinement_level index i id run row case degree cfl nx2 nx3 ny nz";
const NOTES: &str = "note notes comment comments remark remarks label name description status";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Meaning {
    /// With its rank among the usual names.
    Spacing(Option<usize>),
    Count(Option<usize>),
    Size,
    Error,
    /// An order that was worked out before.
    Rate,
    Counter,
    Note,
    Unnamed,
    Other,
}

impl Meaning {
    pub fn of(name: &str) -> Self {
        // A definition such as `h=sqrt(1/N)` or `h^2=1/N`.
        match name.split_once('=').map(|(symbol, _)| key(symbol)).as_deref() {
            Some("h2") => return Self::Counter,
            Some(symbol) if SPACINGS.contains(&symbol) => return Self::of(symbol),
            _ => {}
        }
        let (key, whole) = (key(name), words(name));
        let has = |list: &str, word: &str| list.split_ascii_whitespace().any(|known| known == word);
        let rank = |names: &[&str]| names.iter().position(|name| *name == key);
        let words: Vec<&str> = whole.split('_').collect();
        let is_error = |word: &str| word.contains("error") || has(ERROR_WORDS, word);
        let is_norm = words.windows(2).any(|pair| pair[1] == "norm" || has(ERROR_WORDS, &pair.concat()))
            || name.contains("||")
            || name.contains('‖');
        // "second order error" is an error, and "order of the error" is not.
        let is_rate = words.iter().any(|word| has(RATE_WORDS, word))
            && !whole.contains("flow")
            && (has(RATE_WORDS, words[0]) || !words[words.len() - 1].starts_with("err"));
        match () {
            () if key.is_empty() => Self::Unnamed,
            () if is_rate || name.to_lowercase().ends_with("max/l1") => Self::Rate,
            () if is_norm || words.iter().any(|word| is_error(word)) => Self::Error,
            () if rank(&SPACINGS).is_some() || has(OTHER_SPACINGS, &key) => Self::Spacing(rank(&SPACINGS)),
            () if rank(&COUNTS).is_some() || has(OTHER_COUNTS, &key) => Self::Count(rank(&COUNTS)),
            () if has(SIZES, &key) => Self::Size,
            () if has(COUNTERS, &key) || words.iter().any(|word| has(COUNTER_WORDS, word)) => Self::Counter,
            () if has(NOTES, &key) => Self::Note,
            () => Self::Other,
        }
    }

    pub fn is_resolution(self) -> bool {
        matches!(self, Self::Spacing(_) | Self::Count(_) | Self::Size)
    }
}

/// A name in lower case, without a unit and with `_` between words.
pub fn key(name: &str) -> String {
    let bare =
        name.trim_end().strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '['])).map(|(bare, _)| bare);
    // Brackets around a word such as `error` are no unit.
    let bare = bare.filter(|bare| !bare.trim().is_empty() && !name[bare.len()..].to_lowercase().contains("err"));
    words(bare.unwrap_or(name))
}

fn words(name: &str) -> String {
    let mut lower = name.to_lowercase().replace('^', "");
    for (sign, plain) in [("δ", "d"), ("∆", "d"), ("∞", "inf"), ("₁", "1"), ("₂", "2"), ("¹", "1"), ("²", "2")]
    {
        lower = lower.replace(sign, plain);
    }
    lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

/// How surely these are the names of a table.
pub fn weight(names: &[impl AsRef<str>]) -> u8 {
    let each = |name: &str| match Meaning::of(name) {
        Meaning::Spacing(Some(_)) | Meaning::Count(Some(_)) => 2,
        _ if key(name) == "x" => 2,
        meaning => u8::from(meaning == Meaning::Error || meaning.is_resolution()),
    };
    names.iter().map(|name| each(name.as_ref())).max().unwrap_or(0)
}
