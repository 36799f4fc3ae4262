//! What a column's name says about it.

/// The usual names of a resolution, in order of preference.
pub const SPACINGS: [&str; 3] = ["h", "dx", "dt"];
pub const COUNTS: [&str; 5] = ["cells", "n", "nx", "elements", "points"];
/// Other names of a spacing, which are used if no column with a usual name varies.
const OTHER_SPACINGS: &str = "hmax h_max max_h hmin h_min min_h spacing mesh_spacing grid_spacing cell_size element_size \
    diameter diam tau delta_x deltax d_x delta_t deltat d_t time_step timestep step_size stepsize";
const OTHER_COUNTS: &str = "ncells n_cells ncell num_cells active_cells number_of_cells number_of_active_cells nelem \
    nelems n_elements nelements num_elements number_of_elements nel ne nx1 mx n_x npoints n_points grid_points nodes \
    1_h h_1 nt n_t nsteps n_steps steps time_steps dofs dof ndofs ndof n_dofs num_dofs unknowns degrees_of_freedom";
/// Names that mean a count if the values are integers, and a spacing otherwise.
const SIZES: &str = "size mesh_size grid_size resolution res step mesh grid";
const ERROR_WORDS: &str = "err errs l1 l2 linf linfty linfinity loo lmax h1 hdiv hcurl rms rmse mae mse abserr relerr \
    maxerr el1 el2 eh1 einf errl1 errl2 errh1 errlinf errinf l1err l2err h1err linferr l1norm l2norm h1norm linfnorm \
    diff deviation discrepancy defect misfit mismatch fehler erreur";
const RATE_WORDS: &str = "order orders rate rates eoc ratio ooc roc noc cvg";
const COUNTER_WORDS: &str = "cycle cycles ncycle dof dofs ndof ndofs unknowns freedom iteration iterations iter iters its \
    niter nit steps nsteps evaluations evals nfev seconds secs cpu cputime runtime walltime wallclock clock elapsed time \
    memory mem mb gb bytes flops cost work nnz threads ranks unnamed level levels lvl ref refinement refinements index i \
    id run row case nx2 nx3 ny nz cfl";
const SETTINGS: &str = "t t_end tend t_final tfinal tf end_time final_time degree deg polydeg order gamma courant kn knudsen \
    re reynolds ma mach nu dim dimension tol tolerance mass total_mass total_energy";
const FUNCTIONS: &str = "sqrt cbrt log ln lg";

/// What a column's name suggests that it holds. The column's numbers must still confirm that.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Meaning {
    /// A mesh spacing or a time step, with its rank among the usual names.
    Spacing(Option<usize>),
    /// A count of cells or steps, with its rank among the usual names.
    Count(Option<usize>),
    Size,
    /// A function of the resolution, such as `sqrt(1/N)`.
    Formula,
    Error,
    /// An order of convergence that the user has already computed.
    Rate,
    /// A count or a cost of the run.
    Counter,
    /// A parameter of the run, or a quantity that it conserves.
    Setting,
    Other,
}

/// Whether a list of words, with spaces between them, has this one.
pub fn has_word(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

/// Whether a name contains a word for an error or a norm.
pub fn is_error(name: &str) -> bool {
    let whole = words(name);
    let words: Vec<&str> = whole.split('_').collect();
    words.iter().any(|word| word.contains("error") || has_word(ERROR_WORDS, word))
        || words.windows(2).any(|pair| pair[1] == "norm" || has_word(ERROR_WORDS, &pair.concat()))
        || name.contains("||")
        || name.contains('‖')
}

impl Meaning {
    pub fn of(name: &str) -> Self {
        // A definition such as `h=sqrt(1/N)`.
        if let Some((symbol, _)) = name.split_once('=').filter(|(symbol, _)| SPACINGS.contains(&key(symbol).as_str())) {
            return Self::of(symbol);
        }
        let (key, whole) = (key(name), words(name));
        let rank = |names: &[&str]| names.iter().position(|name| *name == key);
        let words: Vec<&str> = whole.split('_').collect();
        // "second order error" is an error, and "order of the error" is not.
        let is_rate = words.iter().any(|word| has_word(RATE_WORDS, word))
            && (has_word(RATE_WORDS, words[0]) || !words[words.len() - 1].starts_with("err"));
        let is_symbol = |word: &str| SPACINGS.contains(&word) || COUNTS.contains(&word) || has_word(FUNCTIONS, word);
        let mut symbols = whole.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).peekable();
        match () {
            () if is_rate => Self::Rate,
            () if is_error(name) => Self::Error,
            () if rank(&SPACINGS).is_some() || has_word(OTHER_SPACINGS, &key) => Self::Spacing(rank(&SPACINGS)),
            () if rank(&COUNTS).is_some() || has_word(OTHER_COUNTS, &key) => Self::Count(rank(&COUNTS)),
            () if has_word(SIZES, &key) => Self::Size,
            () if symbols.peek().is_some() && symbols.all(is_symbol) => Self::Formula,
            () if key.is_empty() || words.iter().any(|word| has_word(COUNTER_WORDS, word)) => Self::Counter,
            () if has_word(SETTINGS, &key) => Self::Setting,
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

/// A score of how likely these names are to be a table's header. Higher is likelier.
pub fn weight(names: &[impl AsRef<str>]) -> u8 {
    let each = |name: &str| match Meaning::of(name) {
        Meaning::Spacing(Some(_)) | Meaning::Count(Some(_)) => 2,
        _ if key(name) == "x" => 2,
        meaning => u8::from(meaning == Meaning::Error || meaning.is_resolution()),
    };
    names.iter().map(|name| each(name.as_ref())).max().unwrap_or(0)
}
