//! x
use tragus_core::{internal::measure::*, *};
fn main() {
    let a: Vec<String> = std::env::args().collect();
    let set = match HrirSet::open(&a[1]) {
        Ok(s) => s,
        Err(e) => {
            println!("{e}");
            return;
        }
    };
    if a.len() == 2 {
        let t = std::time::Instant::now();
        let m = Model::fit(&set, &FitOptions::new()).unwrap();
        let i = m.info();
        println!(
            "{} | {:?} {} {:?} {:?} err {:.2?} r {:.4} cov {:.2} taps {} {}KB {:.2?} {:?}",
            a[1],
            i.credits.author,
            i.method,
            i.order,
            i.smoothing,
            i.expected_error_db,
            i.head_radius_m,
            i.coverage,
            m.taps(),
            m.to_bytes().len() / 1000,
            t.elapsed(),
            i.warnings
        );
        return;
    }
    let s = Split::new(&set, a[2].parse().unwrap()).unwrap();
    for m in &a[3..] {
        let p: Vec<&str> = m.split(':').collect();
        let mut o = FitOptions::new().method(p[0].parse().unwrap());
        for q in &p[1..] {
            o = match &q[..1] {
                "o" => o.order(q[1..].parse().unwrap()),
                "s" => o.smoothing(q[1..].parse().unwrap()),
                "t" => o.unwrap_tolerance_deg(q[1..].parse().unwrap()),
                "g" => o.sphere_guided(),
                "e" => o.fit_ears(),
                _ => o.fit_head_radius(),
            }
        }
        let t = std::time::Instant::now();
        let model = Model::fit(&s.train, &o).unwrap();
        let t = t.elapsed();
        let e = compare(&model, &s.test).unwrap().errors;
        let i = model.info();
        println!(
            "{m:26} {:.3} {:.1} itd {:.1} lsd {:.2} | {} {:?} {:?} exp {:.2?} {}KB {t:.2?}",
            e.spectral_db,
            e.nmse_db,
            e.itd_us,
            log_spectral_distance_db(&model, &set),
            i.method,
            i.order,
            i.smoothing,
            i.expected_error_db,
            model.to_bytes().len() / 1000
        );
    }
}
