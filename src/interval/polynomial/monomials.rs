//! The monomials of a few variables up to a degree, and the tables by which they are multiplied.

use std::ops::Range;

/// The highest degree of a polynomial.
pub const MAX_DEGREE: usize = 12;

/// The monomials are numbered by rising degree: 1, the variables in their order, the products of two, and so on.
pub struct Monomials {
    /// The number of the first monomial of each degree, and last the number of all.
    starts: Vec<usize>,
    /// Each monomial but 1 is an earlier one times its last variable.
    factors: Vec<(usize, usize)>,
    /// For each variable, and each monomial below the highest degree: their product, and the variable's power in that.
    pub(super) raised: Vec<Vec<(u32, u8)>>,
    /// For each monomial of at most half the degree, its product with each monomial, while that is within the degree.
    pub(super) products: Vec<Vec<u32>>,
    /// Whether each monomial is a square, and so never negative.
    pub(super) is_square: Vec<bool>,
}

impl Monomials {
    pub fn new(variables: usize, degree: usize) -> Self {
        assert!((1..=MAX_DEGREE).contains(&degree));
        let mut factors = vec![(0, 0)];
        let (mut starts, mut odd_powers) = (vec![0, 1], vec![0usize]);
        let mut raised: Vec<Vec<(u32, u8)>> = vec![Vec::new(); variables];
        for below in 0..degree {
            for monomial in starts[below]..starts[below + 1] {
                let (earlier, last) = factors[monomial];
                for variable in 0..variables {
                    let power = raised[variable].get(earlier).map_or(1, |own| own.1 + u8::from(variable == last));
                    let product = if variable < last {
                        raised[last][raised[variable][earlier].0 as usize].0
                    } else {
                        factors.push((monomial, variable));
                        odd_powers.push(odd_powers[monomial] + 2 * usize::from(power % 2) - 1);
                        factors.len() as u32 - 1
                    };
                    raised[variable].push((product, power));
                }
            }
            starts.push(factors.len());
        }
        let mut products = Vec::new();
        for low in 0..=degree / 2 {
            for monomial in starts[low]..starts[low + 1] {
                let mut row = vec![monomial as u32];
                for &(earlier, last) in &factors[1..starts[degree - low + 1]] {
                    row.push(raised[last][row[earlier] as usize].0);
                }
                products.push(row);
            }
        }
        Self { starts, factors, raised, products, is_square: odd_powers.iter().map(|&odd| odd == 0).collect() }
    }

    pub fn variables(&self) -> usize {
        self.raised.len()
    }

    pub fn degree(&self) -> usize {
        self.starts.len() - 2
    }

    /// The number of monomials up to a degree.
    pub fn count(&self, degree: usize) -> usize {
        self.starts[degree + 1]
    }

    /// Writes the values of the first monomials at a point, rounded.
    pub(super) fn evaluate(&self, point: &[f64], values: &mut [f64]) {
        values[0] = 1.0;
        for (monomial, &(earlier, last)) in self.factors.iter().enumerate().take(values.len()).skip(1) {
            values[monomial] = values[earlier] * point[last];
        }
    }

    pub(super) fn of_degree(&self, degree: usize) -> Range<usize> {
        self.starts[degree]..self.starts[degree + 1]
    }

    /// The entries of [`Self::raised`] whose products a polynomial of this degree has.
    pub(super) fn multiples(&self, variable: usize, degree: usize) -> &[(u32, u8)] {
        &self.raised[variable][..self.starts[degree]]
    }
}

/// The multiplications in one product of polynomials that is cut off at their degree: `C(2 variables + degree, degree)`.
pub fn product_cost(variables: usize, degree: usize) -> usize {
    let binomial = (1..=degree).fold(1.0, |count, k| count * (2 * variables + k) as f64 / k as f64);
    binomial.min(f64::from(u32::MAX)) as usize
}
