<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
  <model id="stoichiometry_math" name="Level 2 stoichiometryMath, with a species listed twice">
    <listOfCompartments>
      <compartment id="cell" size="1"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="cell" initialConcentration="4"/>
      <species id="B" compartment="cell" initialConcentration="0"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="0.5"/>
      <parameter id="d" value="0.1"/>
      <parameter id="m" value="6"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="burst" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="A"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B">
            <stoichiometryMath>
              <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>m</ci></math>
            </stoichiometryMath>
          </speciesReference>
          <speciesReference species="B"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><ci>k</ci><ci>A</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="lose" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="B"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><ci>d</ci><apply><power/><ci>B</ci><cn type="integer">2</cn></apply></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
