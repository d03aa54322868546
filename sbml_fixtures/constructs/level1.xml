<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2">
  <model name="level1">
    <listOfCompartments>
      <compartment name="cell" volume="2"/>
    </listOfCompartments>
    <listOfSpecies>
      <species name="A" compartment="cell" initialAmount="6"/>
      <species name="B" compartment="cell" initialAmount="0"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter name="V" value="1.5"/>
      <parameter name="K" value="2"/>
    </listOfParameters>
    <listOfReactions>
      <reaction name="convert" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="A"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B"/>
        </listOfProducts>
        <kineticLaw formula="cell * V * A / (K + A)"/>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
