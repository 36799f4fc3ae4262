//! The operator on a line.

use phasecheck::internals::characteristics::{
    Kernel, KickKind, LineOperator, Matrices, Model, OnLine, Operator, Transforms,
};
use phasecheck::internals::{Case, Communicator, Method};

#[test]
fn transforms_and_matrices_agree_on_a_uniform_grid() {
    for (cells, points) in [(6, 16), (50, 21), (9, 38)] {
        let text = format!(
            "[problem]\nequation = 'wigner'\nx = [[-2, 3]]\nk = [[-1, 4]]\nboundary = 'open'\nend_time = 1\n\
             potential = 'sin(x) + x^2/9'\ninitial = {{ kind = 'formula', factors = ['sin(7*k^3 + x)'] }}\n\
             [method]\nsolver = 'characteristics'\ncells = [{cells}]\ndt = 1\nadvection = 'natural'\n\
             integrator = 'euler'\nmomentum = {{ kind = 'fourier', points = {points} }}"
        );
        let case = Case::from_table(&text.parse().unwrap()).unwrap();
        let Method::Characteristics(method) = &case.method else { unreachable!() };
        let line = OnLine::new(&case, method, Communicator::ALONE).unwrap();
        let domain = &line.setup.domain;
        for kick in [KickKind::Rate, KickKind::Explicit, KickKind::Implicit, KickKind::Exact] {
            let [fast, dense] =
                [Kernel::Transforms(Transforms::new(points)), Kernel::Matrices(Matrices::new(domain.k[0], 1).into())]
                    .map(|kernel| {
                        let mut f = line.initial(&line.parts(true)[0][0]).unwrap();
                        let mut operator = LineOperator::new(domain, &line.hamiltonian).unwrap();
                        operator.kernel = kernel;
                        operator.apply(kick, 0.3, &mut f);
                        f.data::<f64>().to_vec()
                    });
            assert!(fast.iter().any(|value| value.abs() > 0.1));
            assert!(fast.iter().zip(dense).all(|(a, b)| (a - b).abs() < 1e-13), "{kick:?} on {points} points");
        }
    }
}
