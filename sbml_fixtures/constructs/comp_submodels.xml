<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" level="3" version="2" comp:required="true">
  <model id="comp_submodels" name="Two instances of a submodel">
    <listOfCompartments>
      <compartment id="tank" spatialDimensions="3" size="1" constant="true">
        <comp:listOfReplacedElements>
          <comp:replacedElement comp:idRef="tank" comp:submodelRef="one"/>
          <comp:replacedElement comp:idRef="tank" comp:submodelRef="two"/>
        </comp:listOfReplacedElements>
      </compartment>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="tank" initialConcentration="5" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <comp:listOfReplacedElements>
          <comp:replacedElement comp:portRef="inflow" comp:submodelRef="one"/>
        </comp:listOfReplacedElements>
      </species>
      <species id="B" compartment="tank" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <comp:listOfReplacedElements>
          <comp:replacedElement comp:portRef="outflow" comp:submodelRef="one"/>
          <comp:replacedElement comp:portRef="inflow" comp:submodelRef="two"/>
        </comp:listOfReplacedElements>
      </species>
      <species id="D" compartment="tank" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <comp:listOfReplacedElements>
          <comp:replacedElement comp:portRef="outflow" comp:submodelRef="two"/>
        </comp:listOfReplacedElements>
      </species>
    </listOfSpecies>
    <comp:listOfSubmodels>
      <comp:submodel id="one" comp:modelRef="stage"/>
      <comp:submodel id="two" comp:modelRef="stage"/>
    </comp:listOfSubmodels>
  </model>
  <comp:listOfModelDefinitions>
    <comp:modelDefinition metaid="stage" id="stage">
      <listOfCompartments>
        <compartment id="tank" spatialDimensions="3" size="1" constant="true"/>
      </listOfCompartments>
      <listOfSpecies>
        <species id="inflow" compartment="tank" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
        <species id="outflow" compartment="tank" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      </listOfSpecies>
      <listOfParameters>
        <parameter id="V" value="2" constant="true"/>
        <parameter id="K" value="3" constant="true"/>
      </listOfParameters>
      <listOfReactions>
        <reaction id="step" reversible="false">
          <listOfReactants>
            <speciesReference species="inflow" stoichiometry="1" constant="true"/>
          </listOfReactants>
          <listOfProducts>
            <speciesReference species="outflow" stoichiometry="1" constant="true"/>
          </listOfProducts>
          <kineticLaw>
            <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>tank</ci><ci>V</ci><ci>inflow</ci></apply><apply><plus/><ci>K</ci><ci>inflow</ci></apply></apply></math>
          </kineticLaw>
        </reaction>
      </listOfReactions>
      <comp:listOfPorts>
        <comp:port id="inflow" comp:idRef="inflow"/>
        <comp:port id="outflow" comp:idRef="outflow"/>
      </comp:listOfPorts>
    </comp:modelDefinition>
  </comp:listOfModelDefinitions>
</sbml>
