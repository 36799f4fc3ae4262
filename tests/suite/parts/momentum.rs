//! The operator on a line.

use phasecheck::internals::characteristics::{
    Kernel, KickKind, LineOperator, Matrices, Model, OnLine, Operator, Transforms,
};
use phasecheck::internals::{Case, Communicator, Method};

fn with_line(text: &str, look: impl Fn(&OnLine)) {
    let case = Case::from_table(&text.parse().unwrap()).unwrap();
    let Method::Characteristics(method) = &case.method else { unreachable!() };
    look(&OnLine::new(&case, method, Communicator::ALONE).unwrap());
}

fn kicked(line: &OnLine, kick: KickKind, change: impl FnOnce(&mut LineOperator)) -> Vec<f64> {
    let mut operator = LineOperator::new(&line.setup.domain, &line.hamiltonian).unwrap();
    change(&mut operator);
    let mut f = line.initial(&line.parts(true)[0][0]).unwrap();
    operator.apply(kick, 0.3, &mut f);
    f.data::<f64>().to_vec()
}

#[test]
fn classes_of_modes_and_matrices_agree_on_elements() {
    let (same, apart) = ("'sin(x) + x^2/9'", "['sin(x)', 'x^3/9']");
    let sizes = [(3, 5, 4.0), (4, 4, 9.0), (5, 3, 20.0), (6, 4, 13.0), (8, 3, 6.0)];
    for ((elements, points, y_max), potential) in sizes.into_iter().flat_map(|size| [(size, same), (size, apart)]) {
        let text = format!(
            "[problem]\nequation = 'wigner'\nparticles = 2\nx = [[-2, 3]]\nk = [[-2, 3]]\nboundary = 'open'\n\
             end_time = 1\npotential = {potential}\ninteraction = '1/sqrt(r^2 + 1)'\n[problem.initial]\n\
             kind = 'packets'\nstatistics = 'fermions'\n\
             packets = [{{ x = [-1], k = [1.5], width = 0.4 }}, {{ x = [1], k = [-0.5], width = 0.6 }}]\n\
             [method]\nsolver = 'characteristics'\ncells = [10]\ndt = 1\nadvection = 'natural'\nintegrator = 'euler'\n\
             momentum = {{ kind = 'chebyshev', elements = {elements}, points = {points}, y_max = {y_max} }}"
        );
        with_line(&text, |line| {
            assert_eq!(line.exchanges(), potential == same);
            for kick in [KickKind::Rate, KickKind::Explicit] {
                let fast = kicked(line, kick, |operator| assert!(operator.square.is_some()));
                let dense = kicked(line, kick, |operator| operator.square = None);
                assert!(fast.iter().any(|value| value.abs() > 1e-3));
                approx::assert_abs_diff_eq!(fast[..], dense[..], epsilon = 1e-14);
            }
        });
    }
}

#[test]
fn transforms_and_matrices_agree_on_a_uniform_grid() {
    for (cells, points, round_off) in [(6, 16, 1e-13), (50, 21, 1e-13), (9, 38, 1e-13), (11, 90, 1e-12)] {
        let text = format!(
            "[problem]\nequation = 'wigner'\nx = [[-2, 3]]\nk = [[-1, 4]]\nboundary = 'open'\nend_time = 1\n\
             potential = 'sin(x) + x^2/9'\ninitial = {{ kind = 'formula', factors = ['sin(7*k^3 + x)'] }}\n\
             [method]\nsolver = 'characteristics'\ncells = [{cells}]\ndt = 1\nadvection = 'natural'\n\
             integrator = 'euler'\nmomentum = {{ kind = 'fourier', points = {points} }}"
        );
        with_line(&text, |line| {
            let domain = &line.setup.domain;
            for kick in [KickKind::Rate, KickKind::Explicit, KickKind::Implicit, KickKind::Exact] {
                let [fast, dense] = [
                    Kernel::Transforms(Transforms::new(points)),
                    Kernel::Matrices(Matrices::new(domain.k[0], 1).into()),
                ]
                .map(|kernel| kicked(line, kick, |operator| operator.kernel = kernel));
                assert!(fast.iter().any(|value| value.abs() > 0.1));
                assert!(fast.iter().zip(dense).all(|(a, b)| (a - b).abs() < round_off), "{kick:?} on {points} points");
            }
        });
    }
}
