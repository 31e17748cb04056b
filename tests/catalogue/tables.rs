//! Made-up tables of the kinds that people measure: 16 families of 20.
//!
//! A line of `tables.txt` has the family, the integral of the noise-free function, the errors of the
//! trapezoid rule and of SciPy's PCHIP, and then each site with its value.

pub struct Table {
    pub family: &'static str,
    pub value: f64,
    pub trapezoid_error: f64,
    pub pchip_error: f64,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

pub fn tables() -> Vec<Table> {
    let table = |line: &'static str| {
        let (family, numbers) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = numbers.split(' ').map(|number| number.parse().unwrap()).collect();
        let (x, y) = numbers[3..].chunks(2).map(|pair| (pair[0], pair[1])).unzip();
        Table {
            family,
            value: numbers[0],
            trapezoid_error: numbers[1],
            pchip_error: numbers[2],
            x,
            y,
        }
    };
    include_str!("tables.txt").lines().map(table).collect()
}
