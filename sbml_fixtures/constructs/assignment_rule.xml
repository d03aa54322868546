<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="assignment_rule" name="Assignment rules">
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="free" constant="false"/>
      <parameter id="total" value="5" constant="true"/>
      <parameter id="share" constant="false"/>
      <parameter id="half_life" constant="false"/>
      <parameter id="koff" value="0.7" constant="true"/>
      <parameter id="kon" value="0.2" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="free">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><ci>total</ci><ci>A</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="share">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>A</ci><ci>total</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="half_life">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><ln/><cn type="integer">2</cn></apply><ci>koff</ci></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="bind" reversible="false">
        <listOfProducts>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><ci>kon</ci><apply><power/><ci>free</ci><cn type="integer">2</cn></apply></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="release" reversible="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><ci>koff</ci><ci>A</ci></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
