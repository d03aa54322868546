<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="rate_rule" name="Rate rules">
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="cell" initialConcentration="2" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="0.05" constant="true"/>
      <parameter id="T" value="1" constant="false"/>
      <parameter id="g" value="0.3" constant="true"/>
      <parameter id="Tend" value="4" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><ci>k</ci></apply><ci>A</ci><ci>T</ci></apply></math>
      </rateRule>
      <rateRule variable="T">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>g</ci><apply><minus/><ci>Tend</ci><ci>T</ci></apply></apply></math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
