//! Lets C's calling convention reach generated Rust.

use fiatgen_ir::Contract;

use crate::{Definition, Unit, rust};

/// Text to append to a Rust file, which exports each function under its symbol with the C
/// signature. Inputs are copied first, so an output may overlay one, which Rust itself forbids.
pub fn rust_exports(unit: &Unit) -> String {
    let export = |(index, function): (usize, Definition<'_>)| -> String {
        let contract: &Contract = function.contract();
        let (mut params, mut copies, mut arguments) = (String::new(), String::new(), String::new());
        for param in &contract.outputs {
            params += &format!("{}: *mut {}, ", param.name, rust::type_of(unit, contract, param));
            arguments += &format!("&mut *{}, ", param.name);
        }
        for param in &contract.inputs {
            let (name, ty): (&str, String) = (&param.name, rust::type_of(unit, contract, param));
            if param.is_array {
                params += &format!("{name}: *const {ty}, ");
                copies += &format!("let {name} = &{{ *{name} }}; ");
            } else {
                params += &format!("{name}: {ty}, ");
            }
            arguments += &format!("{name}, ");
        }
        format!(
            "#[unsafe(export_name = \"{}\")]\n\
             unsafe extern \"C\" fn export_{index}({params}) {{\n\
             unsafe {{ {copies}{}({arguments}) }}\n}}\n",
            unit.symbol(function.name()),
            unit.function_name(function.name()),
        )
    };
    unit.exports().into_iter().enumerate().map(export).collect()
}
