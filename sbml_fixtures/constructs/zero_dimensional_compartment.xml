<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
  <model id="zero_dimensional_compartment" name="A zero-dimensional compartment">
    <listOfCompartments>
      <compartment id="spot" spatialDimensions="0"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="X" compartment="spot" initialAmount="7"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="v" value="3"/>
      <parameter id="k" value="0.2"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="arrive" reversible="false" fast="false">
        <listOfProducts>
          <speciesReference species="X"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>v</ci></math>
        </kineticLaw>
      </reaction>
      <reaction id="leave" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="X"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci><apply><power/><ci>X</ci><cn type="integer">2</cn></apply></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
