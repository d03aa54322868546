<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="function_definition" name="Function definitions">
    <listOfFunctionDefinitions>
      <functionDefinition id="saturation">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><lambda><bvar><ci>s</ci></bvar><bvar><ci>h</ci></bvar><apply><divide/><ci>s</ci><apply><plus/><ci>h</ci><ci>s</ci></apply></apply></lambda></math>
      </functionDefinition>
      <functionDefinition id="rate_law">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><lambda><bvar><ci>v</ci></bvar><bvar><ci>s</ci></bvar><bvar><ci>h</ci></bvar><apply><times/><ci>v</ci><apply><ci>saturation</ci><ci>s</ci><ci>h</ci></apply></apply></lambda></math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="cell" initialConcentration="6" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" compartment="cell" initialConcentration="0.5" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="V1" value="2" constant="true"/>
      <parameter id="K1" value="3" constant="true"/>
      <parameter id="V2" value="0.9" constant="true"/>
      <parameter id="K2" value="0.7" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="forth" reversible="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><apply><ci>rate_law</ci><ci>V1</ci><ci>A</ci><ci>K1</ci></apply></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="back" reversible="false">
        <listOfReactants>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><apply><ci>rate_law</ci><ci>V2</ci><ci>B</ci><ci>K2</ci></apply></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
