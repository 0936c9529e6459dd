//! A model as a Minibex file.

use std::fmt::Write;

use surebox_interval_core::DefaultMode;

use super::declarations::{Declaration, declare};
use super::keyword;
use super::names::Names;
use super::writer::Writer;
use crate::{Expr, Model, Sense};

/// A piece of the file, or why there is none.
type Written = Result<String, &'static str>;

fn written(variables: &[String], names: &Names, write: impl FnOnce(&mut Writer<'_>)) -> Written {
    let variable = |index: usize| variables.get(index).map_or("?", String::as_str);
    let mut writer = Writer::exact(&variable, names);
    write(&mut writer);
    writer.flaw.map_or(Ok(writer.text), Err)
}

fn write_definitions(writer: &mut Writer<'_>, defined: &[Expr]) {
    for expr in defined {
        writer.text += "  ";
        writer.whole(expr);
        writer.text += " = ";
        writer.definition(expr);
        writer.text += ";\n";
    }
}

/// One domain if all entries have it, and otherwise a row of domains for each row.
fn joined(domains: &[String], columns: usize) -> String {
    if domains.iter().all(|domain| *domain == domains[0]) {
        return domains[0].clone();
    }
    let row = |row: &[String]| match row {
        [only] => only.clone(),
        _ => format!("({})", row.join(", ")),
    };
    let rows: Vec<_> = domains.chunks(columns).map(row).collect();
    format!("({})", rows.join("; "))
}

impl Model {
    /// The model as Minibex text that has the same solutions and the same objective. Every number
    /// is exact. A variable whose name Minibex does not allow gets another, with a comment, and
    /// [tolerances](crate::Variable::with_tolerance) are left out.
    ///
    /// ```
    /// use surebox_narrow::{Interval, Model};
    ///
    /// let mut model = Model::new();
    /// let x = model.variable("x", Interval::new(0.0, 2.0));
    /// model.require(x.powi(2).equals(2));
    /// let text = "variables\n  x in [0, 2];\nconstraints\n  x^2 = 2;\nend\n";
    /// assert_eq!(model.to_minibex().as_deref(), Ok(text));
    /// ```
    ///
    /// # Errors
    /// With the reason, if Minibex has no way to say something exactly.
    pub fn to_minibex(&self) -> Result<String, &'static str> {
        let _mode = DefaultMode::enter();
        let domains = |names: &Names| {
            let domain = |variable| written(&[], names, |writer| writer.domain(variable));
            (self.variables.iter().map(domain)).collect::<Result<Vec<_>, _>>()
        };
        let mut names = Names::default();
        let declarations = declare(&self.variables, &domains(&names)?, &mut names);
        // A bound may use a word that a variable now hides.
        let (declared, variables) = self.variables_block(&declarations, &domains(&names)?);
        let mut text = self.constants_block(&mut names)? + &declared;
        if let Some((sense, objective)) = &self.objective {
            text += &objective_block(*sense, objective, &variables, names.clone())?;
        }
        Ok(text + &self.constraints_block(&variables, names)?)
    }

    /// The block, and what each variable is called after it.
    fn variables_block(&self, all: &[Declaration], domains: &[String]) -> (String, Vec<String>) {
        let mut text = String::from("variables\n");
        let mut variables: Vec<String> = self.variables.iter().map(|x| x.name().into()).collect();
        for declaration in all {
            let Declaration { head, entries, .. } = declaration;
            let domain = joined(&domains[entries.clone()], declaration.columns);
            _ = write!(text, "  {head} in {domain};");
            if declaration.is_renamed {
                let own = std::mem::replace(&mut variables[entries.start], head.clone());
                _ = write!(text, " // {own:?}");
            }
            text.push('\n');
        }
        (text, variables)
    }

    fn constants_block(&self, names: &mut Names) -> Written {
        let parameters = self.free_parameters();
        parameters.iter().for_each(|x| names.give(x, "p"));
        written(&[], names, |writer| {
            for (place, parameter) in parameters.iter().enumerate() {
                writer.text += if place == 0 { "constants\n  " } else { "  " };
                writer.whole(parameter);
                writer.text += " in ";
                writer.range(parameter.range(&[]));
                writer.text += ";\n";
            }
        })
    }

    fn constraints_block(&self, variables: &[String], mut names: Names) -> Written {
        let (bound, mut roots) = (self.bound_parameters(), Vec::new());
        bound.iter().for_each(|x| names.give(x, "p"));
        for constraint in &self.constraints {
            constraint.for_each(&mut |expr, _| roots.push(expr));
        }
        let defined = names.define(&roots, &bound);
        let integers = (0..variables.len()).filter(|&index| self.variables[index].integer);
        let integers: Vec<_> = integers.map(|x| Expr::variable(x).is_integer()).collect();
        written(variables, &names, |writer| {
            writer.text += "constraints\n";
            write_definitions(writer, &defined);
            for constraint in self.constraints.iter().chain(&integers) {
                writer.text += "  ";
                writer.constraint(constraint);
                writer.text += ";\n";
            }
            writer.text += "end\n";
        })
    }
}

/// Definitions can stand before an objective only inside a function.
fn objective_block(
    sense: Sense,
    objective: &Expr,
    variables: &[String],
    mut names: Names,
) -> Written {
    let (defined, keyword) = (names.define(&[objective], &[]), keyword(sense));
    if defined.is_empty() {
        let text = written(variables, &names, |writer| writer.whole(objective))?;
        return Ok(format!("{keyword}{text};\n"));
    }
    let function = names.fresh("f");
    let arguments: Vec<_> = variables.iter().map(|_| names.fresh("a")).collect();
    let body = written(&arguments, &names, |writer| {
        write_definitions(writer, &defined);
        writer.text += "  return ";
        writer.whole(objective);
    })?;
    let (arguments, variables) = (arguments.join(", "), variables.join(", "));
    Ok(format!(
        "function {function}({arguments})\n{body};\nend\n{keyword}{function}({variables});\n"
    ))
}
