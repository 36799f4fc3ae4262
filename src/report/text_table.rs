//! A table of text, and its forms. Whatever a cell holds stays text in each of them.

#[derive(Debug, Clone, Default)]
pub struct TextTable {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl TextTable {
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { header: header.into_iter().map(|name| name.to_string()).collect(), rows: Vec::new() }
    }

    /// Aligned columns for a terminal.
    pub fn text(&self) -> String {
        let lines = || std::iter::once(&self.header).chain(&self.rows);
        let widths: Vec<usize> =
            (0..self.header.len()).map(|c| lines().map(|line| line[c].chars().count()).max().unwrap_or(0)).collect();
        let line = |cells: &Vec<String>| {
            let padded: Vec<String> =
                cells.iter().zip(&widths).map(|(cell, width)| format!("{:width$}", one_line(cell))).collect();
            format!("{}\n", padded.join("  ").trim_end())
        };
        lines().map(line).collect()
    }

    pub fn markdown(&self) -> String {
        self.markdown_with(|cell| escape_markdown(cell.trim()))
    }

    /// A Markdown table in which `cell` turns each entry into Markdown.
    pub fn markdown_with(&self, cell: impl Fn(&str) -> String) -> String {
        let line = |cells: &Vec<String>| {
            format!("| {} |\n", cells.iter().map(|text| cell(text)).collect::<Vec<_>>().join(" | "))
        };
        format!(
            "{}|{}\n{}",
            line(&self.header),
            "---|".repeat(self.header.len()),
            self.rows.iter().map(line).collect::<String>()
        )
    }

    pub fn latex(&self) -> String {
        let line = |cells: &Vec<String>| {
            cells.iter().map(|cell| escape_latex(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n"
        };
        let (columns, rows) = ("r".repeat(self.header.len()), self.rows.iter().map(line).collect::<String>());
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{rows}\\hline\n\\end{{tabular}}\n",
            line(&self.header)
        )
    }

    /// The table as CSV. Text that a spreadsheet would take for a formula gets an apostrophe in front.
    pub fn csv(&self) -> Vec<u8> {
        let guard =
            |cell: &String| match cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<f64>().is_err() {
                true => format!("'{cell}"),
                false => cell.clone(),
            };
        let mut writer = csv::Writer::from_writer(Vec::new());
        for line in std::iter::once(&self.header).chain(&self.rows) {
            writer.write_record(line.iter().map(guard)).expect("rows are as long as the header, and memory takes them");
        }
        writer.into_inner().unwrap_or_default()
    }
}

/// Text on one line, escaped so that LaTeX shows it as it is.
pub fn escape_latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' | '^' => format!("\\{c}{{}}"),
        '<' | '>' | '|' => format!("${c}$"),
        // After the end of a row these would be taken as its options.
        '[' | '*' => format!("{{{c}}}"),
        ' '..='~' | 'À'..='Ï' | 'Ñ'..='Ö' | 'Ø'..='Ý' | 'ß'..='ï' | 'ñ'..='ö' | 'ø'..='ý' => c.to_string(),
        _ => symbol(c),
    };
    one_line(text).chars().map(escape).collect()
}

/// LaTeX for a character that pdflatex does not know: a mathematical symbol if there is one, or else its code point.
fn symbol(c: char) -> String {
    const SYMBOLS: &str = "α\\alpha β\\beta γ\\gamma δ\\delta ε\\varepsilon ϵ\\epsilon ζ\\zeta η\\eta θ\\theta κ\\kappa λ\\lambda \
        μ\\mu µ\\mu ν\\nu ξ\\xi π\\pi ρ\\rho σ\\sigma τ\\tau φ\\varphi ϕ\\phi χ\\chi ψ\\psi ω\\omega Γ\\Gamma Δ\\Delta ∆\\Delta \
        Θ\\Theta Λ\\Lambda Π\\Pi Σ\\Sigma Φ\\Phi Ψ\\Psi Ω\\Omega ∞\\infty ∇\\nabla ∂\\partial ‖\\| ×\\times ·\\cdot ±\\pm ≈\\approx \
        ≤\\le ≥\\ge ℓ\\ell ħ\\hbar °^\\circ −- –- ⁰^0 ¹^1 ²^2 ³^3 ⁴^4 ⁻^- ₀_0 ₁_1 ₂_2 ₃_3";
    match SYMBOLS.split_ascii_whitespace().find_map(|entry| entry.strip_prefix(c)) {
        Some(mathematics) => format!("${mathematics}$"),
        None => format!("(U+{:04X})", u32::from(c)),
    }
}

/// The trimmed text, with spaces for line ends, other control characters and the two code points that XML forbids.
pub fn one_line(text: &str) -> String {
    printable(text.trim())
}

fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// Text on one line, escaped so that Markdown shows it as it is.
pub fn escape_markdown(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    let mut escaped = String::new();
    for (i, &c) in characters.iter().enumerate() {
        let word = |i: usize| characters.get(i).is_some_and(|c| c.is_alphanumeric());
        let harmless = match c {
            '_' => i > 0 && word(i - 1) && word(i + 1),
            '<' | '&' => characters.get(i + 1) == Some(&' '),
            '#' => characters.len() == 1,
            _ => !"\\`*[]|~$".contains(c),
        };
        escaped.extend((!harmless).then_some('\\').into_iter().chain([c]));
    }
    escaped
}
